import type { Host } from "../host/host.js";
import { limiter } from "../limiter.js";

/** A task or a step that is under way. */
export interface Activity {
  /** Whole lines that a child process wrote. They are shown at the latest when the activity fails. */
  output(lines: string): void;
  end(ok: boolean): void;
}

/** Draws what the engine says. Texts are whole lines, with their line end. */
export interface Reporter {
  /** A silent activity leaves no line behind. */
  begin(title: string, isSilent: boolean): Activity;
  write(stream: "stdout" | "stderr", text: string): void;
  /** Runs `work` with the screen to itself. */
  exclusive<T>(work: () => Promise<T>): Promise<T>;
}

/** Keeps the end of a child's output, to show if it fails. */
export class Backlog {
  text = "";

  add(lines: string): void {
    this.text += lines;
    if (this.text.length > 2 ** 24) this.text = `…${this.text.slice(-(2 ** 23))}`;
  }
}

/** Hides the credentials in URLs, which git and npm are apt to repeat. */
export function redact(text: string): string {
  return text.replace(/(https?:\/\/)[^\s/@]{1,2000}@/g, "$1***@");
}

/** Plain lines, for pipes and logs. */
export function plainReporter(host: Host, quiet: boolean): Reporter {
  return {
    begin(title, isSilent) {
      const backlog = new Backlog();
      if (!isSilent && !quiet) host.stderr.write(`> ${title}\n`);
      return {
        output(lines) {
          if (quiet) backlog.add(lines);
          else host.stderr.write(lines);
        },
        end(ok) {
          if (!ok) host.stderr.write(backlog.text);
        },
      };
    },
    write(stream, text) {
      host[stream].write(text);
    },
    exclusive: limiter(1),
  };
}

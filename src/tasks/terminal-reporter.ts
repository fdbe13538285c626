import { stripVTControlCharacters } from "node:util";
import type { Host } from "../host/host.js";
import { type Activity, Backlog, type Reporter } from "./reporter.js";

/** Quick work is over before a spinner would be seen, and need not wait for listr2 to load. */
const SPINNER_DELAY_MS = 120;

interface Row {
  title: string;
  lastLine?: string;
  /** The row's listr2 task, while one is drawn. */
  drawn?: { output: string | undefined };
}

/** Spinners, drawn by listr2 under the lines that are final. They are taken down whenever a line is added. */
export class TerminalReporter implements Reporter {
  readonly #host: Host;
  readonly #rows = new Set<Row>();
  #queue: Promise<unknown> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;
  #takeDown: (() => Promise<unknown>) | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  begin(title: string, isSilent: boolean): Activity {
    const row: Row = { title };
    const backlog = new Backlog();
    const started = performance.now();
    void this.exclusive(async () => this.#rows.add(row));
    return {
      output: (lines) => {
        backlog.add(lines);
        row.lastLine =
          stripVTControlCharacters(lines)
            .trim()
            .split(/[\r\n]/)
            .at(-1) || row.lastLine;
        if (row.drawn) row.drawn.output = row.lastLine;
      },
      end: (ok) => {
        const seconds = (performance.now() - started) / 1000;
        const time = seconds >= 1 ? this.#paint(2, ` ${seconds.toFixed(1)}s`) : "";
        const mark = ok ? this.#paint(32, "✔") : this.#paint(31, "✖");
        void this.exclusive(async () => {
          this.#rows.delete(row);
          this.#host.stderr.write(`${ok ? "" : backlog.text}${isSilent ? "" : `${mark} ${title}${time}\n`}`);
        });
      },
    };
  }

  write(stream: "stdout" | "stderr", text: string): void {
    void this.exclusive(async () => this.#host[stream].write(text));
  }

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(async () => {
      clearTimeout(this.#timer);
      await this.#takeDown?.();
      this.#takeDown = undefined;
      try {
        return await work();
      } finally {
        const draw = (): void => {
          this.#queue = this.#queue.then(() => this.#draw());
        };
        if (this.#rows.size > 0) this.#timer = setTimeout(draw, SPINNER_DELAY_MS).unref();
      }
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  #paint(code: number, text: string): string {
    return this.#host.env.NO_COLOR ? text : `\x1b[${code}m${text}\x1b[0m`;
  }

  async #draw(): Promise<void> {
    if (this.#takeDown || this.#rows.size === 0) return;
    const { Listr, ListrLogger, ProcessOutput } = await import("listr2");
    const stderr = this.#host.stderr as NodeJS.WriteStream;
    const stop = new AbortController();
    const stopped = new Promise((resolve) => stop.signal.addEventListener("abort", resolve));
    // listr2 draws on its first stream, and holds back what a task writes to either until it is done.
    const output = new ProcessOutput(stderr, this.#host.stdout as NodeJS.WriteStream, { leaveEmptyLine: false });
    const running = new Listr(
      [...this.#rows].map((row) => ({
        title: row.title,
        task: async (_: unknown, task: Row["drawn"] & object): Promise<void> => {
          row.drawn = task;
          if (row.lastLine) task.output = row.lastLine;
          await stopped;
          row.drawn = undefined;
        },
      })),
      {
        concurrent: true,
        forceTTY: true,
        registerSignalListeners: false,
        rendererOptions: {
          clearOutput: true,
          formatOutput: "truncate",
          logger: new ListrLogger({ processOutput: output }),
        },
      },
    ).run();
    this.#takeDown = () => {
      stop.abort();
      return running;
    };
  }
}

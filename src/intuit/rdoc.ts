const BULLET = /^\s*(?:[*+-]|\d{1,3}\.)\s/;

/** Whether text is rdoc: by its file's name, or else by having `=` headings and no Markdown ones. */
export function isRdoc(text: string, file: string): boolean {
  if (/\.rdoc$/i.test(file)) return true;
  const head = text.slice(0, 100_000);
  return /^={1,6} ?[^=\s]/m.test(head) && !(/\.(?:md|markdown)$/i.test(file) && /^(?:#{1,6} |```)/m.test(head));
}

function inline(line: string): string {
  return line
    .replace(/\{([^{}]{1,1000})\}\[([^\]\s]{1,2000})\]/g, "[$1]($2)")
    .replace(/(?<![^\s(])([^\s[\](){}]{1,200})\[((?:https?|ftp|mailto|link):[^\]\s]{1,2000})\]/g, "[$1]($2)")
    .replace(/rdoc-image:([^\s\]]{1,2000})/g, "![]($1)")
    .replace(/<(tt|code)>(.{1,300}?)<\/\1>/g, "`$2`")
    .replace(/(?<![^\s(])\+([\w:#./-]{1,100}[?!]?)\+(?![\w+])/g, "`$1`")
    .replace(/(?<![^\s(])\*([\w-]{1,100})\*(?![\w*])/g, "**$1**");
}

/** Turns rdoc into Markdown, line for line. */
export function rdocToMarkdown(text: string): string {
  let inList = false;
  let isHidden = false;
  const convert = (line: string): string => {
    const wasHidden = isHidden;
    if (line === "--" || line === "++") isHidden = line === "--";
    if (isHidden || wasHidden || line.trim() === "") return "";
    const level = /^={1,6}(?=\s*[^=\s])/.exec(line)?.[0].length;
    const isIndented = /^\s/.test(line);
    inList = BULLET.test(line) || (inList && isIndented);
    if (level) return `${"#".repeat(level)} ${inline(line.slice(level).trim())}`;
    // Any indentation makes a line verbatim in rdoc; Markdown wants four spaces.
    if (isIndented && !inList) return `    ${line}`;
    return inline(line).replace(/^[#>]/, "\\$&");
  };
  return text
    .split("\n")
    .map((line) => convert(line.trimEnd()))
    .join("\n");
}

/** Text from a README or a History as Markdown: rdoc is converted, and anything else is left as it is. */
export function toMarkdown(text: string, file: string): string {
  return isRdoc(text, file) ? rdocToMarkdown(text) : text;
}

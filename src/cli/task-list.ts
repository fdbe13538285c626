// What `hoe -T` prints.
import { formatTable } from "../table.js";
import type { Task } from "../tasks/types.js";
import { signatureOf } from "./help.js";

/** The headings that the built-in plugins use, in order. All others come straight after the first. */
const HEADINGS = [
  "Everyday",
  "Packaging",
  "Versions and release hooks",
  "Tests and code quality",
  "Docs and announcements",
  "Dependencies and dependents",
  "Signing",
  "Cleaning up and looking inside",
];

/** The order of a project's life, for the first group. The rest go by the alphabet. */
const FIRST_TASKS = ["init", "manifest", "test", "check_package", "diff", "release"];

const headingOf = ({ group, origin }: Task): string => group ?? `From ${origin}`;

/** The tasks that have a description, under their headings. */
export function groupTasks(tasks: Task[]): [heading: string, tasks: Task[]][] {
  const placeOf = ({ name }: Task): number =>
    FIRST_TASKS.includes(name) ? FIRST_TASKS.indexOf(name) : FIRST_TASKS.length;
  const rankOf = (heading: string): number => (HEADINGS.includes(heading) ? HEADINGS.indexOf(heading) : 0.5);
  const listed = tasks
    .filter(({ description }) => description)
    .sort((one, other) => placeOf(one) - placeOf(other) || (one.name < other.name ? -1 : 1));
  return [...new Set(listed.map(headingOf))]
    .sort((one, other) => rankOf(one) - rankOf(other) || (one < other ? -1 : 1))
    .map((heading) => [heading, listed.filter((task) => headingOf(task) === heading)]);
}

/** With a word, it is a plain list of the tasks that have it in their name or origin. */
export function taskList(tasks: Task[], word: string | undefined, width = Infinity): string {
  const matches = ({ name, origin }: Task): boolean =>
    `${name} ${origin}`.toLowerCase().includes(word?.toLowerCase() ?? "");
  const groups = groupTasks(tasks.filter(matches));
  if (groups.length === 0) return `No task matches "${word ?? ""}".`;
  const rowOf = (task: Task): string[] => [
    `hoe ${signatureOf(task)}`,
    `[${task.origin}]`,
    task.description?.split("\n")[0] ?? "",
  ];
  const lines = formatTable(groups.flatMap(([, members]) => members.map(rowOf)))
    .split("\n")
    .map((line) => (line.length > width ? `${line.slice(0, width - 1)}…` : line));
  if (word !== undefined) return lines.join("\n");
  return groups
    .map(([heading, members]) => [`${heading}:`, ...lines.splice(0, members.length)].join("\n"))
    .join("\n\n");
}

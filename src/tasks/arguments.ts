import { HoeError } from "../errors.js";
import { didYouMean } from "../suggest.js";
import type { Parameter, Parameters, Task } from "./types.js";

type Values = Record<string, unknown>;
type Takes = Pick<Task, "name" | "args" | "options">;

/** What the words after a task's name gave it. Defaults are not filled in yet. */
export interface Given {
  args: Values;
  options: Values;
  vars: Record<string, string>;
  rest: string[];
}

export const nothingGiven = (): Given => ({ args: {}, options: {}, vars: {}, rest: [] });

export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export const negatedFlagOf = (name: string): string => `--no-${flagOf(name).slice(2)}`;

/** The words that name an option, such as `--dry-run` and `-n`. */
export function spellingsOf(name: string, { short }: Parameter): string[] {
  return short === undefined ? [flagOf(name)] : [flagOf(name), `-${short}`];
}

export const placeholderOf = (name: string): string => flagOf(name).slice(2).replaceAll("-", "_").toUpperCase();

/** Splits `NAME=value`. */
export function variableOf(word: string): [string, string] | undefined {
  const name = /^([A-Za-z_]\w*)=/.exec(word)?.[1];
  return name === undefined ? undefined : [name, word.slice(name.length + 1)];
}

function wrong(task: Takes, problem: string): HoeError {
  const help = task.name === "sow" || task.name === "hoe" ? `${task.name} --help` : `hoe help ${task.name}`;
  return new HoeError(`${task.name}: ${problem} See ${help}.`, { usage: true });
}

function store(task: Takes, values: Values, name: string, parameter: Parameter, label: string, text: string): void {
  const { type, choices } = parameter;
  if (choices && !choices.includes(text)) throw wrong(task, `${label} is one of ${choices.join(", ")}, not "${text}".`);
  if (type === "number") {
    if (text.trim() === "" || !Number.isFinite(Number(text)))
      throw wrong(task, `${label} takes a number, not "${text}".`);
    values[name] = Number(text);
  } else if (type === "boolean") {
    if (text !== "true" && text !== "false") throw wrong(task, `${label} is true or false, not "${text}".`);
    values[name] = text === "true";
  } else {
    values[name] = type === "list" ? [...((values[name] as string[] | undefined) ?? []), text] : text;
  }
}

/** Reads the option at the head of `words` into `values`. */
export function takeOption(task: Takes, words: string[], values: Values): void {
  const word = words.shift() ?? "";
  const flag = word.split("=", 1)[0] ?? word;
  const attached = word.includes("=") ? word.slice(flag.length + 1) : undefined;
  for (const [name, option] of Object.entries(task.options)) {
    if (spellingsOf(name, option).includes(flag)) {
      const text =
        attached ?? (option.type === "boolean" ? "true" : /^--[a-z]/.test(words[0] ?? "") ? undefined : words.shift());
      if (text === undefined) throw wrong(task, `${flag} needs a value.`);
      return store(task, values, name, option, flag, text);
    }
    if (option.type === "boolean" && word === negatedFlagOf(name)) {
      return store(task, values, name, option, flag, "false");
    }
  }
  throw wrong(task, `there is no option ${flag}.${didYouMean(flag, Object.keys(task.options).map(flagOf))}`);
}

export const isOption = (word: string): boolean => /^-(?:-|[A-Za-z])/.test(word);

/**
 * Takes a task's words from the head of `words`, up to the next task. An optional argument yields to a task's name,
 * unless that word is one of its known values.
 */
export function takeArguments(task: Takes, words: string[], isTask: (word: string) => boolean): Given {
  const given = nothingGiven();
  const open = Object.entries(task.args);
  for (let word = words[0]; word !== undefined; word = words[0]) {
    const variable = variableOf(word);
    if (word === "--") {
      given.rest = words.splice(0).slice(1);
    } else if (isOption(word)) {
      takeOption(task, words, given.options);
    } else if (variable) {
      given.vars[variable[0]] = variable[1];
      words.shift();
    } else {
      if (!open[0]) break;
      const [name, argument] = open[0];
      const isKnown = (argument.choices ?? argument.suggestions)?.includes(word);
      if (isTask(word) && !isKnown && (!argument.required || name in given.args)) break;
      store(task, given.args, name, argument, placeholderOf(name), word);
      if (argument.type !== "list") open.shift();
      words.shift();
    }
  }
  return given;
}

/** Reads words that are all meant for one task. */
export function readArguments(task: Takes, argv: string[]): Given {
  const words = [...argv];
  const given = takeArguments(task, words, () => false);
  if (words.length > 0) throw wrong(task, `"${words[0]}" is one argument too many.`);
  return given;
}

/** Lays `given` over `fallback`, and both over the declared defaults. */
export function complete(task: Takes, given: Given, fallback: Given = nothingGiven()): Given {
  const fill = (parameters: Parameters, values: Values, label: (name: string) => string): Values =>
    Object.fromEntries(
      Object.entries(parameters).map(([name, { type, required, default: preset }]) => {
        const value = values[name] ?? preset;
        if (value === undefined && required) throw wrong(task, `${label(name)} is required.`);
        return [name, value ?? (type === "boolean" ? false : type === "list" ? [] : undefined)];
      }),
    );
  return {
    args: fill(task.args, { ...fallback.args, ...given.args }, placeholderOf),
    options: fill(task.options, { ...fallback.options, ...given.options }, flagOf),
    vars: { ...fallback.vars, ...given.vars },
    rest: given.rest.length > 0 ? given.rest : fallback.rest,
  };
}

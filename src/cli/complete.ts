import { HoeError } from "../errors.js";
import { flagOf, isOption, negatedFlagOf, spellingsOf, variableOf } from "../tasks/arguments.js";
import type { Parameter, Parameters, Task } from "../tasks/types.js";

type Takes = Pick<Task, "args" | "options">;

/** Each script asks the command itself, with the words so far, and gets a candidate and its description on each line. */
const SCRIPTS: Record<string, string> = {
  bash: `_hoe_complete() {
  local line=\${COMP_LINE:0:COMP_POINT} words IFS=$' \\t\\n'
  read -ra words <<<"$line"
  [[ $line == *' ' ]] && words+=('')
  # bash breaks words at : and =, and replaces only the last piece.
  local word=\${words[\${#words[@]}-1]} candidate
  local kept=\${word%"\${word##*[:=]}"}
  COMPREPLY=()
  while IFS=$'\\t' read -r candidate _; do
    printf -v candidate %q "\${candidate#"$kept"}"
    COMPREPLY+=("$candidate")
  done < <("$1" --complete "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _hoe_complete hoe sow`,
  zsh: `_hoe_complete() {
  local -a found
  found=(\${(f)"$("\${words[1]}" --complete "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  found=("\${(@)\${(@)found//:/\\\\:}/$'\\t'/:}")
  (( $#found )) && _describe hoe found || _files
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _hoe_complete hoe sow`,
  fish: `function __hoe_complete
  set -l words (commandline -opc)
  set -l word (commandline -ct)
  set -l found ($words[1] --complete $words[2..-1] "$word" 2>/dev/null)
  if set -q found[1]
    printf '%s\\n' $found
  else
    __fish_complete_path "$word"
  end
end
complete -c hoe -c sow -f -a '(__hoe_complete)'`,
};

export function completionScript(shell: string | undefined): string {
  const script = shell !== undefined && Object.hasOwn(SCRIPTS, shell) ? SCRIPTS[shell] : undefined;
  if (script) return script;
  throw new HoeError('Name the shell: bash, zsh or fish. In ~/.bashrc, write: eval "$(hoe completion bash)"', {
    usage: true,
  });
}

const valuesOf = (parameter: Parameter | undefined): string[][] =>
  (parameter?.choices ?? parameter?.suggestions ?? []).map((value) => [value]);

function optionFor(word: string | undefined, options: Parameters): Parameter | undefined {
  return Object.entries(options).find(([name, option]) => spellingsOf(name, option).includes(word ?? ""))?.[1];
}

function candidatesFor(before: string[], word: string, own: Takes, tasks: Task[]): string[][] {
  const named = tasks.filter((task) => task.description).map((task) => [task.name, task.description ?? ""]);
  if (before.at(-1) === "help") return named;
  if (before.at(-1) === "completion") return Object.keys(SCRIPTS).map((shell) => [shell]);
  let current = own;
  let open = Object.values(own.args);
  let awaited: Parameter | undefined;
  for (const earlier of before) {
    const task =
      awaited || valuesOf(open[0]).flat().includes(earlier) ? undefined : tasks.find(({ name }) => name === earlier);
    if (task) [current, open] = [task, Object.values(task.args)];
    else if (!awaited && !isOption(earlier) && !variableOf(earlier)) open = open.slice(1);
    const option = awaited ? undefined : optionFor(earlier, { ...own.options, ...current.options });
    awaited = option?.type === "boolean" ? undefined : option;
  }
  const options = { ...current.options, ...own.options };
  const [flag] = word.split("=");
  if (awaited) return valuesOf(awaited);
  if (word.startsWith("--") && word.includes("="))
    return valuesOf(optionFor(flag, options)).map(([value]) => [`${flag}=${value}`]);
  if (word.startsWith("-")) {
    return Object.entries(options).map(([name, option]) => [
      option.default === true ? negatedFlagOf(name) : flagOf(name),
      option.description ?? "",
    ]);
  }
  const builtIn =
    tasks.length > 0 && before.length === 0
      ? [
          ["help", "Show a task's help."],
          ["completion", "Print a shell's completion script."],
        ]
      : [];
  return open[0]?.required || valuesOf(open[0]).length > 0 ? valuesOf(open[0]) : [...named, ...builtIn];
}

/** The lines that answer `--complete WORDS`, where the last word is the one being typed. */
export function completionsFor(words: string[], own: Takes, tasks: Task[]): string {
  const [before, word = ""] = [words.slice(0, -1), words.at(-1)];
  const found = before.includes("--")
    ? []
    : candidatesFor(before, word, own, tasks).filter(([value]) => value?.startsWith(word));
  return found.map((parts) => `${parts.map((part) => part.replace(/\s+/g, " ")).join("\t")}\n`).join("");
}

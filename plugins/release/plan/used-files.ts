// What becomes of the change files that a bump has used.
import { editJson } from "hoe-ts";
import type { ChangeFacts } from "../change-files/types.js";
import type { EditedFiles } from "./edited-files.js";
import type { FilePlan } from "./from-files.js";

/** changesets 2 leaves the files of a prerelease in place. pre.json lists them, and the versions that the run began at. */
function listAsUsed(edited: EditedFiles, { members, files }: ChangeFacts, preFile: string, used: string[]): void {
  edited.change(preFile, (text) => {
    const { initialVersions } = JSON.parse(text) as { initialVersions?: object };
    const present = Object.fromEntries(members.map(({ name, version }) => [name, version]));
    const ids = files.filter(({ id, isUsed }) => isUsed || used.includes(id)).map(({ id }) => id);
    return editJson(editJson(text, ["initialVersions"], { ...present, ...initialVersions }), ["changesets"], ids);
  });
}

/** A final version removes them. A prerelease puts them aside, since the final version's entry needs them again. */
export function clearUsedFiles(edited: EditedFiles, changeFiles: ChangeFacts, { files, stage }: FilePlan): void {
  const { pre, folder } = changeFiles;
  if (stage.tag !== undefined && pre?.used)
    return listAsUsed(
      edited,
      changeFiles,
      pre.file,
      files.map(({ id }) => id),
    );
  for (const { id, file } of files) {
    if (file === undefined) continue;
    if (stage.tag !== undefined) {
      // An earlier prerelease may have used a file of the same name.
      let aside = `${folder}/pre/${id}.md`;
      for (let count = 2; edited.read(aside) !== undefined; count++) aside = `${folder}/pre/${id}-${count}.md`;
      edited.write(aside, edited.read(file) ?? "");
    }
    edited.write(file, null);
  }
  const isLeft = changeFiles.files.some((each) => each.isUsed && !files.includes(each));
  if (pre && stage.isFinal && !isLeft) edited.write(pre.file, null);
}

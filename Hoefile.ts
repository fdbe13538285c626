import { spec } from "hoe-ts";

export default spec("hoe-ts", (s) => {
  s.developer("The hoe-ts authors");
  s.license("MIT");
  s.cleanGlobs.push("dist");
  s.sourceGlobs = ["{src,plugins}/**/*.ts"];
  // The scripts need the source, which does not ship, and npm warns about a `prepare` at every install.
  s.specExtras.scripts = () => ({});

  s.task("prerelease", { needs: ["lint"] });
});

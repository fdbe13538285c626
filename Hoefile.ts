import { spec } from "hoe-ts";

export default spec("hoe-ts", (s) => {
  s.developer("The hoe-ts authors");
  s.license("MIT");
  s.cleanGlobs.push("dist");

  s.task("prerelease", { needs: ["lint"] });
});

export function initialize_love(s) {
  s.setting("loveNote", "string", "Thank you!");
}

export function define_love_tasks(s) {
  s.task(
    "love",
    {
      description: "Endorse a package.",
      help: "Checks that the package exists, and records it in your home folder.",
      args: { package: { required: true, description: "The package's name." } },
      options: { note: { description: "Why you love it.", default: s.loveNote } },
      dryRun: "aware",
    },
    async (context) => (await import("./endorsements.js")).endorse(context),
  );
  s.task("love:list", { description: "Show your endorsements.", dryRun: "aware", progress: false }, async (context) =>
    (await import("./endorsements.js")).list(context),
  );
}

// publint is an ES module, and the bundled command cannot call import(). This file stays outside the bundle.
export = () => Promise.all([import("publint"), import("publint/utils")]);

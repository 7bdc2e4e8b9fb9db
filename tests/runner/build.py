"""The meson builds that the tests run on."""

import json
import os
import shutil

from .jobs import WORK, Broken, Job, Result

# With clang, a shared library leaves the sanitizers' symbols to the program.
SANITIZE = ["-Db_sanitize=address,undefined", "-Db_lundef=false"]


class Build(Job):
    def __init__(self, name, options, compiler=None):
        super().__init__(f"build-{name}")
        self.folder = WORK / name
        self.options = ["-Dwerror=true", *options]
        self.environment = {**os.environ, **({"CC": compiler} if compiler else {})}

    def introspect(self, what):
        return json.loads((self.folder / "meson-info" / f"intro-{what}.json").read_text())

    def targets(self):
        """What ninja is to build; nothing stands for everything."""
        return []

    def configure(self):
        """Starts afresh unless the folder was set up in this way and in this place."""
        stamp = self.folder / "set-up-with"
        recipe = repr((str(self.folder), self.options, self.environment.get("CC")))
        if stamp.exists() and stamp.read_text() == recipe:
            return self.run("ninja", "-C", self.folder, "build.ninja")
        shutil.rmtree(self.folder, ignore_errors=True)
        status = self.run("meson", "setup", self.folder, *self.options, env=self.environment)
        if not status:
            stamp.write_text(recipe)
        return status

    def execute(self):
        if self.configure() or self.run("ninja", "--quiet", "-C", self.folder, *self.targets()):
            raise Broken("the build failed")
        return Result()


def product_build(sanitize):
    options = ["-Dtests=enabled", "-Dman=enabled"]
    return Build("sanitize", options + SANITIZE) if sanitize else Build("plain", options)

"""The libFuzzer targets, each of which counts as one test."""

import os
import tempfile
from pathlib import Path

from .build import SANITIZE, Build
from .jobs import TESTS, Broken, Job

SHORT_RUN = ["-seed=1", "-runs=50000", "-max_total_time=10"]
SECONDS_FOR_ONE_INPUT = 20


class FuzzBuild(Build):
    def __init__(self):
        super().__init__("fuzz", ["-Dfuzz=true", "-Dtests=disabled", "-Dman=disabled", *SANITIZE],
                         compiler="clang")

    def programs(self):
        return [Path(target["filename"][0]) for target in self.introspect("targets")
                if target["type"] == "executable" and target["name"].startswith("fuzz-")]

    def targets(self):
        return [os.path.relpath(program, self.folder) for program in self.programs()]


class FuzzJob(Job):
    def __init__(self, program, build, seconds):
        super().__init__(program.name)
        self.program = program
        self.target = program.name.removeprefix("fuzz-")
        self.folder = build.folder
        self.seconds = seconds

    def fuzz(self, corpus, options):
        seeds = sorted(TESTS.glob(f"fuzz/*/seeds/{self.target}"))
        if not any(any(folder.iterdir()) for folder in seeds):
            raise Broken(f"no seeds in tests/fuzz/*/seeds/{self.target}")
        findings = self.folder / "findings"
        findings.mkdir(exist_ok=True)
        # libFuzzer adds to the first folder only.
        status = self.run(self.program, *options, f"-timeout={SECONDS_FOR_ONE_INPUT}",
                          f"-artifact_prefix={findings}/{self.target}-", "-verbosity=0",
                          "-print_final_stats=1", corpus, *seeds, limit=self.seconds + 300)
        return self.judge({"an input failed": status == 0}, status, 1)

    def execute(self):
        if not self.seconds:
            with tempfile.TemporaryDirectory() as corpus:
                return self.fuzz(corpus, SHORT_RUN)
        corpus = self.folder / "corpus" / self.target
        corpus.mkdir(parents=True, exist_ok=True)
        return self.fuzz(corpus, [f"-max_total_time={self.seconds}"])


def fuzz_jobs(build, keyword, seconds):
    return [FuzzJob(program, build, seconds) for program in build.programs()
            if keyword in program.name]

import sys
from pathlib import Path

from dmvo.experiment.planning import STAND_IN_NOTICE
from dmvo.experiment.tuning.space import ROUND
from dmvo.report import contents
from dmvo.workflow import startup
from dmvo.workflow.jobs import figure_groups, report_version
from dmvo.workflow.messages import plain_errors

with plain_errors():
    experiment = startup.prepare(config, CHANGES, workflow)
plan, jobs = experiment.plan, experiment.jobs

if workflow.is_main_process:
    # From this, the logger plugin knows which runs to count.
    logger.info(f"Experiment: {plan.experiment}", extra={"dmvo_jobs": jobs})
    if plan.stand_in:
        logger.warning(STAND_IN_NOTICE)
        config["notice"] = STAND_IN_NOTICE  # for report/overview.rst

# Snakemake runs nothing again for a change in a Path.
PYTHON = Path(sys.executable)
RESULTS = plan.folder.as_posix()
REPORT = plan.report_folder.as_posix()
INSTANCES = f"{RESULTS}/instances.txt"
RECORDS = [experiment.fetched, *experiment.solved.values()]
RECORDS += [experiment.tuned] if plan.tuning else []
PRIORITIES = jobs.priorities()
REPORT_VERSION = report_version(plan)


def job_of(wildcards):
    return jobs.solve[wildcards.algorithm, wildcards.part]


def tuning_of(wildcards):
    return [experiment.tuned] if job_of(wildcards).batches[0].algorithm.tuned else []


def cores_for_tuning(wildcards):
    """A process for each trial of a round on each training instance."""
    return ROUND * len(plan.tuning.instances) * plan.algorithms[-1].threads


def files_of_the_user(wildcards):
    from dmvo.workflow.archive import users_files

    return [file.as_posix() for file in users_files(plan)]


def inputs_of_wave(wildcards):
    """SQLite takes one writer, so a wave also waits for the one before it."""
    wave = int(wildcards.wave)
    solved = [experiment.solved[key] for key in jobs.of_wave(wave)]
    return solved + expand(rules.log_runs.output.receipt, wave=range(wave))


def captioned(folder, items, shown, others):
    """Each item's files, with one of them marked for `snakemake --report`."""
    for item in items:
        yield report(
            f"{REPORT}/{folder}/{item.name}.{shown}",
            caption=f"../report/{item.kind}.rst",
            category=item.category,
            labels={"name": item.name},
        )
        yield from (f"{REPORT}/{folder}/{item.name}.{suffix}" for suffix in others)


FIGURES = {
    group: list(captioned("figures", items, "png", ["pdf", "txt"]))
    for group, items in figure_groups(plan).items()
}

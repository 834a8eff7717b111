rule reference:
    """Copies the main results to reports/reference/.

    It declares no output, because committed files would make a fresh clone look finished.
    """
    input:
        records=RECORDS,
        report=REPORT_FILES,
    log:
        f"{RESULTS}/logs/reference.log",
    localrule: True
    params:
        python=PYTHON,
        experiment=plan.experiment,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps reference {params.experiment} >{log:q} 2>&1"


rule archive:
    """Packs the study for Zenodo or a reviewer."""
    input:
        records=RECORDS,
        report=REPORT_FILES,
        own=files_of_the_user,
    output:
        archive=f"{REPORT}/archive.zip",
    log:
        f"{RESULTS}/logs/archive.log",
    localrule: True
    params:
        python=PYTHON,
        experiment=plan.experiment,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps archive {params.experiment} "
        "{output.archive:q} >{log:q} 2>&1"

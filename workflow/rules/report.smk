rule tables:
    input:
        records=RECORDS,
    output:
        list(captioned("tables", contents.tables(plan), "csv", ["md", "tex"])),
        for_page=f"{RESULTS}/tables.json",
    log:
        f"{RESULTS}/logs/tables.log",
    params:
        python=PYTHON,
        experiment=plan.experiment,
        version=REPORT_VERSION,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps tables {params.experiment} >{log:q} 2>&1"


rule figures:
    input:
        records=RECORDS,
    output:
        FIGURES["plots"],
    log:
        f"{RESULTS}/logs/figures.log",
    priority: 1
    params:
        python=PYTHON,
        experiment=plan.experiment,
        group="plots",
        version=REPORT_VERSION,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps figures {params.experiment} "
        "{params.group} >{log:q} 2>&1"


if FIGURES["gantt"]:

    rule gantt_charts:
        input:
            records=RECORDS,
        output:
            FIGURES["gantt"],
        log:
            f"{RESULTS}/logs/figures/gantt.log",
        params:
            python=PYTHON,
            experiment=plan.experiment,
            group="gantt",
            version=REPORT_VERSION,
        shell:
            "{params.python:q} -P -m dmvo.workflow.steps figures {params.experiment} "
            "{params.group} >{log:q} 2>&1"


if contents.is_large(plan):

    rule figure_on_request:
        input:
            records=RECORDS,
        output:
            multiext(f"{REPORT}/figures/{{kind}}-{{instance}}", ".png", ".pdf", ".txt"),
        log:
            f"{RESULTS}/logs/figures/{{kind}}-{{instance}}.log",
        wildcard_constraints:
            kind="|".join(contents.of_each_instance(plan)),
            instance="|".join(instance.slug for instance in plan.instances),
        params:
            python=PYTHON,
            experiment=plan.experiment,
            version=REPORT_VERSION,
        shell:
            "{params.python:q} -P -m dmvo.workflow.steps figure {params.experiment} "
            "{wildcards.kind}-{wildcards.instance} >{log:q} 2>&1"


rule page:
    input:
        tables=rules.tables.output,
        figures=[str(file) for files in FIGURES.values() for file in files],
    output:
        page=report(
            f"{REPORT}/report.html", caption="../report/page.rst", category="Report"
        ),
        manifest=f"{REPORT}/manifest.json",
    log:
        f"{RESULTS}/logs/page.log",
    params:
        python=PYTHON,
        experiment=plan.experiment,
        version=REPORT_VERSION,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps page {params.experiment} >{log:q} 2>&1"


REPORT_FILES = [*rules.page.input, *rules.page.output]

rule tables:
    input:
        instances=ancient(INSTANCES),
        receipts=RECEIPTS,
    output:
        list(captioned("tables", contents.tables(plan), "csv", ["md", "tex"])),
        for_page=f"{RESULTS}/tables.json",
    log:
        f"{RESULTS}/logs/tables.log",
    params:
        version=REPORT_VERSION,
    shell:
        "{STEP} tables {EXPERIMENT} >{log} 2>&1"


rule figures:
    input:
        instances=ancient(INSTANCES),
        receipts=RECEIPTS,
    output:
        list(captioned("figures", contents.figures(plan), "png", ["pdf"])),
    log:
        f"{RESULTS}/logs/figures.log",
    params:
        version=REPORT_VERSION,
    shell:
        "{STEP} figures {EXPERIMENT} >{log} 2>&1"


if contents.is_large(plan):

    rule figure_on_request:
        input:
            receipts=RECEIPTS,
        output:
            multiext(f"{REPORT}/figures/{{kind}}-{{instance}}", ".png", ".pdf"),
        log:
            f"{RESULTS}/logs/figures/{{kind}}-{{instance}}.log",
        wildcard_constraints:
            kind="|".join(contents.of_each_instance(plan)),
            instance="|".join(instance.slug for instance in plan.instances),
        params:
            version=REPORT_VERSION,
        shell:
            "{STEP} figure {EXPERIMENT} {wildcards.kind} {wildcards.instance} >{log} 2>&1"


rule page:
    input:
        tables=rules.tables.output,
        figures=rules.figures.output,
    output:
        page=report(
            f"{REPORT}/report.html", caption="../report/page.rst", category="Report"
        ),
        manifest=f"{REPORT}/manifest.json",
    log:
        f"{RESULTS}/logs/page.log",
    params:
        version=REPORT_VERSION,
    shell:
        "{STEP} page {EXPERIMENT} >{log} 2>&1"


rule reference:
    """Copies the main results to reports/reference/.

    It declares no output, because committed files would make a fresh clone look finished.
    """
    input:
        receipts=RECEIPTS,
        report=rules.page.output,
    log:
        f"{RESULTS}/logs/reference.log",
    localrule: True
    params:
        version=REPORT_VERSION,
    shell:
        "{STEP} reference {EXPERIMENT} >{log} 2>&1"

import shlex

from workspaces import add_source, published, run

# Keeps each job script, runs it in the background, and prints an id, as a cluster's command does.
SUBMIT = """\
cat "$1" >> "$(dirname "$0")/submitted"
sh "$1" >> "$(dirname "$0")/output" 2>&1 &
echo $!
"""


def test_a_cluster_with_the_slurm_profile_gives_what_a_local_run_does(built, unbuilt, tmp_path):
    for root in (built, unbuilt):
        add_source(root, "it's {odd} $HOME")
    run(built)
    (tmp_path / "submit").write_text(SUBMIT)
    run(
        unbuilt,
        *(
            "--profile",
            "profiles/slurm",
            "--executor",
            "cluster-generic",
            "--seconds-between-status-checks",
            "1",
        ),
        *("--cluster-generic-submit-cmd", shlex.join(["sh", str(tmp_path / "submit")])),
    )
    assert published(unbuilt) == published(built)
    assert (tmp_path / "submitted").read_text().count("#!/bin/sh") == 4
    assert run(unbuilt).jobs == set()

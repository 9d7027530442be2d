"""Joining a run that was made in shards."""

from __future__ import annotations

from ..corpus.fits import merge_tables
from .arguments import positional
from .declaration import Call, Command
from .result import Result


def run(call: Call) -> Result:
    paths = merge_tables(call["folder"])
    summaries = [path for path in paths if path.name.endswith(".summary.tsv")]
    return Result(paths, [f"Wrote {path}" for path in paths], tables=summaries)


COMMAND = Command(
    name="merge",
    help="join the tables of a run in shards",
    python="merge_shards",
    run=run,
    description="Write the tables of a run of pyf0 fit whose shards have all finished.",
    takes=(positional("folder", "DIR", "the output folder of all the shards"),),
    returns="list[Path]\nThe merged tables.",
    example=""">>> for shard in ("1/2", "2/2"):
...     rows = pyf0.fit_corpus("momel", "examples/speech", "out/shards", shard=shard, jobs=1)
>>> [table.name for table in pyf0.merge_shards("out/shards")]
['momel.contours.tsv', 'momel.parameters.tsv', 'momel.summary.tsv']""",
)

"""Write a made-up graph."""

from argparse import ArgumentParser, Namespace

from wikirank.generate.edge_lists import write_chains, write_web


def declare(parser: ArgumentParser) -> None:
    kind = parser.add_subparsers(dest="kind", required=True).add_parser
    chains = kind("chains", help="k chains of k pages")
    chains.add_argument("--k", type=int, default=100)
    web = kind("web", help="the benchmark's skewed graph")
    web.add_argument("--nodes", type=int, required=True)
    web.add_argument("--seed", type=int, default=0)
    for each in (chains, web):
        each.add_argument("-o", "--output", metavar="FILE", required=True)


def run(args: Namespace) -> None:
    if args.kind == "chains":
        write_chains(args.k, args.output)
    else:
        write_web(args.nodes, args.seed, args.output)

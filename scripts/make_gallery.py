"""Make the gallery's projects from blank sheets.

Most keep the capacitive side well under 15: a strongly capacitive sheet guides waves of high order, which take many
modes to solve and many cells to build.

Every search is seeded and has a fixed number of starts, so a rerun on the same machine gives the same designs.
A long search magnifies rounding, so another BLAS may end in another design; one that misses an aim is not saved.
"""

import argparse
import math
from pathlib import Path

import workbench as wb

CENTRE = wb.LineSource(0, 0)
PROCESS = wb.Process()
COMPACT = {"process": PROCESS, "free_radii": True, "max_radius": 1.5, "max_sheets": 8}


def bare(*radii, **options):
    return wb.Design([wb.Sheet(radius) for radius in radii], **options)


def mode_converter(search):
    goals = [wb.ModePurity(CENTRE, mode=1, aim=0.9999)]
    found = search(bare(1.6, 2.2, 2.8), goals, K=5, starts=32)
    return found, "Turns the m = 0 wave of a central line source into m = 1. Case 1 of Lin and Grbic."


def reflectionless_converter(search):
    goals = [wb.ModePurity(CENTRE, mode=1, aim=0.99), wb.LowReflection(CENTRE, orders=20, aim=0.95, weight=0.3)]
    found = search(bare(2.5, 2.8, 3.1, 3.4), goals, K=5, starts=96, robust=0.003, max_susceptance=8)
    return found, "The mode converter, with little reflection into the core. Case 1 of Lin and Grbic, second design."


def illusion(search):
    goals = [wb.MatchField(wb.LineSource(0.5, 0), target=wb.LineSource(0.5, math.pi), aim=0.003)]
    found = search(
        bare(2.0, 2.3, 2.6, 2.9), goals, K=4, starts=96, mirror=0, robust=0.005, max_susceptance=8, min_power=0.7
    )
    return found, "A source 0.5 λ to the right of the axis seems to be 0.5 λ to the left. Case 2 of Lin and Grbic."


def two_functions(aim):
    right, left = wb.LineSource(1.5, 0), wb.LineSource(1.5, math.pi)
    return bare(4.0, 4.3, 4.6, 4.9, 5.2), [wb.ModePurity(right, mode=0, aim=aim), wb.ModePurity(left, mode=2, aim=aim)]


def multifunctional(search):
    found = search(*two_functions(aim=0.98), K=5, starts=160, max_susceptance=7, max_inductive=15)
    return found, "Radiates m = 0 when fed on the right and m = 2 when fed on the left. Case 3 of Lin and Grbic."


def multifunctional_robust(search):
    found = search(*two_functions(aim=0.9), K=5, starts=96, robust=0.01, max_susceptance=5, max_inductive=15)
    return found, "The multifunctional device, optimised for a 1% error in every coefficient."


def beam(search):
    found = search(
        bare(1.0, 1.3, 1.6), [wb.Beam(CENTRE, phi=0, aim=13)], K=5, starts=16, mirror=0, robust=0.01, max_susceptance=5
    )
    return found, "A directive antenna 3.2 λ across, fed by one line source."


def cloak(search):
    rod = bare(0.5, 0.7, 0.9, media=[wb.PEC, *[wb.Medium()] * 3])
    found = search(rod, [wb.Cloak(wb.PlaneWave(phi=0), aim=10)], K=5, starts=16, mirror=0, robust=0.01)
    return found, "Two sheets hide a conducting rod 1 λ across from a plane wave that comes from the left."


def printed_converter(search):
    goals = [wb.ModePurity(CENTRE, mode=1, aim=0.999), wb.RadiatedPower(CENTRE)]
    found = search(bare(1.6, 2.2, 2.8), goals, K=5, starts=32, process=PROCESS, etching_mm=0.002)
    return found, "The paper's mode converter as hardware: rings of copper patches on three boards."


def wideband_converter(search):
    band = (9.5e9, 10.5e9)
    goals = [wb.ModePurity(CENTRE, mode=1, aim=0.98, band=band), wb.RadiatedPower(CENTRE, band=band)]
    found = search(bare(), goals, K=3, starts=8, **COMPACT)
    return found, "Turns m = 0 into m = 1 from 9.5 to 10.5 GHz. The search chose the rings and their radii."


def coax_converter(search):
    band, port = (9.75e9, 10.25e9), wb.Port(0)
    goals = [wb.ModePurity(port, mode=1, aim=0.97, band=band), wb.ReturnLoss(port, aim=15, band=band)]
    found = search(bare(feeds=[wb.CoaxFeed()], height_mm=3), goals, K=3, starts=8, **COMPACT)
    return found, "Radiates m = 1 from a central SMA feed, and matches it, from 9.75 to 10.25 GHz."


def three_beams(search):
    angles = [math.radians(degrees) for degrees in (-45, 0, 45)]
    feeds, ports = [wb.CoaxFeed(0.3, math.pi + angle) for angle in angles], [wb.Port(index) for index in range(3)]
    goals = [wb.Beam(port, phi=angle, aim=10.5) for port, angle in zip(ports, angles, strict=True)]
    goals += [kind(port, aim=20) for kind in (wb.ReturnLoss, wb.Isolation) for port in ports]
    found = search(bare(feeds=feeds, height_mm=3), goals, K=6, starts=8, mirror=0, etching_mm=0.01, **COMPACT)
    return found, "Three matched and isolated SMA feeds, each with a beam of its own, at −45°, 0° and 45°."


RECIPES = {
    recipe.__name__.replace("_", "-"): recipe
    for recipe in (
        mode_converter,
        reflectionless_converter,
        illusion,
        multifunctional,
        multifunctional_robust,
        beam,
        cloak,
        printed_converter,
        wideband_converter,
        coax_converter,
        three_beams,
    )
}


def blank():
    design = wb.Design([wb.Sheet(radius, wb.Profile().with_order(5)) for radius in (1.6, 2.2, 2.8)])
    return wb.Project(design, [CENTRE], [], "blank", "Three transparent sheets round a line source.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the projects to make (default: all)")
    parser.add_argument("--folder", type=Path, default=Path(wb.gallery.__file__).parent)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    if unknown := set(args.names) - {*RECIPES, "blank"}:
        parser.error(f"{', '.join(unknown)} is not one of {', '.join(RECIPES)}, blank")

    def search(*problem, seed=0, **options):
        return wb.synthesize(*problem, seed=seed, workers=args.workers, **options)

    missed = False
    for name in args.names or [*RECIPES, "blank"]:
        if name == "blank":
            project = blank()
        else:
            found, description = RECIPES[name](search)
            print(name, found, sep="\n", flush=True)
            if not found.met:
                missed = True
                continue
            goals = [figure.goal for figure in found.figures]
            project = wb.Project(found.design, dict.fromkeys(g.source for g in goals).keys(), goals, name, description)
            project = project.replace(process=PROCESS if found.design.sheet_model == "copper" else None)
        wb.save(project, args.folder / f"{name}.json")
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())

"""The experiments of Matsumoto and Maruyama's paper. Each returns curves: {label: [(x, y), ...]}."""

import itertools

import numpy as np

from rig import CIRCLE, FORMULATIONS, SHAPES, SQUARE, job, joined, relative, show, waves

CASES = list(itertools.product(SHAPES.items(), FORMULATIONS))
LARGEST_DENSE = 1600


def reference(daemon, shape, elements, omega=4, density=2, **solver):
    """The dense solution where that is quick, and beyond that a far tighter fast one."""
    exact = {"method": "dense"} if elements <= LARGEST_DENSE else {"tolerance": 1e-9}
    return joined(daemon.solve(job(shape, elements, omega, density, **solver, **exact))[1], omega)


def ranks(rig):
    """Error against the dense solver for ranks 10 to 40"""
    curves = {}
    with rig.daemon() as daemon:
        for ((name, shape), form), elements in itertools.product(CASES, (400, 1600, 3200, 12800)):
            wanted, errors = reference(daemon, shape, elements, formulation=form), {}
            for rank in (10, 20, 30, 40):
                arrays = daemon.solve(job(shape, elements, formulation=form, rank=rank))[1]
                errors[f"rank_{rank}"] = relative(joined(arrays, 4), wanted)
                curves.setdefault(f"rank {rank}", []).append((4 * elements, errors[f"rank_{rank}"]))
            show(f"{name} {form} {4 * elements}", **errors)
    return {"ranks": curves}


def growth(rig):
    """Time and memory against the unknowns, and the ratio of the formulations"""
    seconds, memory = {}, {}
    settings = {"": {}, " rank 30": {"rank": 30}, " dense": {"method": "dense"}}
    with rig.daemon() as daemon:
        for (name, shape), (setting, solver) in itertools.product(SHAPES.items(), settings.items()):
            ratios = []
            for elements in (50, 100, 200, 800) if "dense" in setting else (50, 100, 200, 800, 3200, 25600):
                runs = [daemon.solve(job(shape, elements, formulation=form, **{"method": "fast", **solver}))[0]
                        for form in FORMULATIONS]
                ratios += [runs[1]["seconds"] / runs[0]["seconds"]] * (elements >= 800)
                for form, run in zip(FORMULATIONS, runs):
                    show(f"{name} {form}{setting} {run['dofs']}", seconds=run["seconds"], megabytes=run["factor_bytes"] / 1e6)
                    if shape is CIRCLE:
                        seconds.setdefault(form + setting, []).append((run["dofs"], run["seconds"]))
                        memory.setdefault(form + setting, []).append((run["dofs"], run["factor_bytes"] / 1e6))
            show(f"{name}{setting}", burton_miller_over_pmchwt=float(np.mean(ratios)))
    return {"seconds": seconds, "memory": memory}


def ten_waves(rig):
    """The first wave and nine more, on the square at rank 30"""
    for form, elements in itertools.product(FORMULATIONS, (3200, 25600, 409600)):
        with rig.daemon() as daemon:
            first = daemon.run(job(SQUARE, elements, formulation=form, rank=30))
            nine = daemon.run({"solver_id": first["solver_id"], "incident": waves(list(range(10, 100, 10)))})
        show(f"{form} {first['dofs']}", first=first["seconds"], nine_more=nine["seconds"], solving_them=nine["solve_seconds"])


def densities(rig):
    """Densities from 0.1 to 10, at rank 30"""
    curves = {}
    with rig.daemon() as daemon:
        for ((name, shape), form), (omega, elements) in itertools.product(CASES, ((4, 3200), (8, 6400))):
            times, errors = [], []
            for density in np.geomspace(0.1, 10, 21).tolist():
                figures, arrays = daemon.solve(job(shape, elements, omega, density, formulation=form, rank=30))
                times.append(figures["seconds"])
                errors.append(relative(joined(arrays, omega), reference(daemon, shape, elements, omega, density, formulation=form)))
                curves.setdefault(f"{name}, ω = {omega}", []).append((density, errors[-1]))
            show(f"{name} {form} omega {omega}", fastest=min(times), slowest=max(times), worst_error=max(errors))
    return {"densities": curves}


def convergence(rig):
    """Error against the Bessel series"""
    curves = {}
    with rig.daemon() as daemon:
        for omega, elements in itertools.product((2, 5, 8), (500, 2000, 8000)):
            errors = {form: rig.disc_errors(daemon.solve(job(CIRCLE, elements, omega, formulation=form))[1], omega)[0]
                      for form in FORMULATIONS}
            curves.setdefault(f"ω = {omega}", []).append((4 * elements, max(errors.values())))
            show(f"omega {omega}, {elements} elements", **errors)
    return {"convergence": curves}


def frequency(rig):
    """Rising frequency at 20 elements a shear wavelength"""
    curve = []
    with rig.daemon() as daemon:
        for omega in (4, 40, 130, 400, 1300):
            run, arrays = daemon.solve(job(CIRCLE, 20 * omega, omega, method="fast"))
            curve.append((omega, 1e6 * run["factor_seconds"] / run["dofs"]))
            error = {"error_in_u": rig.disc_errors(arrays, omega)[0]} if omega <= 400 else {}
            show(f"omega {omega}", unknowns=run["dofs"], seconds=run["factor_seconds"], max_rank=run["max_rank"],
                 bytes_an_unknown=run["factor_bytes"] // run["dofs"], **error)
    return {"frequency": {"disc, pmchwt": curve}}

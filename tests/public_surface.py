"""Describe what users' programs can rely on. Run at a release, it writes that release's record.

python tests/public_surface.py > tests/data/released/COMMIT.json
"""

import inspect
import json
from importlib import import_module
from pkgutil import walk_packages

import pvbtutor
from pvbtutor.cli import main

PACKAGES = [
    "",
    ".bayes",
    ".course",
    ".course.capstone",
    ".course.diagrams",
    ".datasets",
    ".panels",
    ".simulation",
]
# Classes that users meet only as return values.
RETURNED = [
    "pvbtutor.study:Counts",
    "pvbtutor.reading.account:Reading",
    "pvbtutor.methods.sensitivity:SensitivityCurve",
    "pvbtutor.course.exercises.answers:Feedback",
]


def parameters(function):
    """Return each public parameter's name, kind and default."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a constant, or a class with a built-in constructor
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in found
        if not each.name.startswith("_")
    ]


def public_objects():
    """Name everything by the package that offers it, and by the module that defines it."""
    for package in (import_module(f"pvbtutor{name}") for name in PACKAGES):
        for name in getattr(package, "__all__", None) or dir(package):
            value = getattr(package, name)
            home = getattr(value, "__module__", None) or ""
            offered = hasattr(package, "__all__") or home == package.__name__
            if offered and home.startswith("pvbtutor") and not name.startswith("_"):
                yield f"{package.__name__}:{name}", value
                yield f"{home}:{name}", value
    for path in RETURNED:
        module, name = path.split(":")
        yield path, getattr(import_module(module), name)


def module_paths():
    paths = [module.name for module in walk_packages(pvbtutor.__path__, "pvbtutor.")]
    return sorted({"pvbtutor", *paths} - {"pvbtutor.__main__"})


def surface():
    calls = {}
    for path, value in public_objects():
        calls[path] = parameters(value)
        for name, member in vars(value).items() if inspect.isclass(value) else ():
            if not name.startswith("_"):
                calls[f"{path}.{name}"] = parameters(getattr(value, name, member))
    flags = {
        name: sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in main.commands.items()
    }
    return {"calls": calls, "flags": flags}


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in surface().items()
    ]
    modules = ",\n".join(map(json.dumps, module_paths()))
    print("{\n" + ",\n".join(parts) + f',\n"modules": [\n{modules}\n]\n}}')

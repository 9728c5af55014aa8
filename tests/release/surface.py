"""The commands and Python names that users rely on, described as plain data."""

import inspect
from pkgutil import resolve_name

import click


def describe_command(command, name="comrie"):
    """For each command, what each of its flags and arguments takes."""
    context, parameters = click.Context(command), {}
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.get_params(context):
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        takes = {
            "values": 0 if getattr(each, "is_flag", False) else each.nargs,
            "required": each.required,
            "choices": list(getattr(each.type, "choices", ())),
        }
        parameters.update(dict.fromkeys(names, takes))
    found = {name: parameters}
    for sub in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= describe_command(command.get_command(context, sub), f"{name} {sub}")
    return found


def describe_name(name):
    """The parameters of a function or class, and the fields of the named tuple that it gives."""
    thing = resolve_name(name)
    try:
        signature = inspect.signature(thing, eval_str=name.startswith("comrie.seismology"))
    except (TypeError, ValueError):
        return {"parameters": [], "gives": []}
    parameters = [str(each.replace(annotation=each.empty)) for each in signature.parameters.values()]
    return {"parameters": parameters, "gives": list(getattr(signature.return_annotation, "_fields", ()))}

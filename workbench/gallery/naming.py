"""A gallery device's name and description are true only of that device."""

from workbench import gallery
from workbench.io.project import Project


def renamed_if_edited(project: Project, origin: Project) -> Project:
    """`project`, descended from `origin`, with the gallery's words on it only while it is the gallery's device.

    An edited device says so, and one that has other kinds of goal starts with no name. The user's own words stay.
    """
    if origin.name not in gallery.names() or origin.description != gallery.load(origin.name).description:
        return project
    names = origin.name, f"{origin.name} (edited)", ""
    descriptions = origin.description, f"Edited from the gallery's {origin.name}.", ""
    if (project.design, project.sources, project.goals) == (origin.design, origin.sources, origin.goals):
        stage = 0
    else:
        stage = 1 if {type(goal) for goal in project.goals} >= {type(goal) for goal in origin.goals} else 2
    name = names[stage] if project.name in names else project.name
    description = descriptions[stage] if project.description in descriptions else project.description
    changed = (name, description) != (project.name, project.description)
    return project.replace(name=name, description=description) if changed else project

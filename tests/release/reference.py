"""The tables of docs/jobs.md, from the jobs' own fields. `python -m tests.release.reference` rewrites them."""

from pathlib import Path

from planner.jobs.registry import KINDS

PAGE = Path(__file__).parents[2] / "docs" / "jobs.md"
MARK = "<!-- Written from the jobs' fields by: python -m tests.release.reference -->\n"


def _row(name, field, required):
    default = field.get("default")
    shown = "required" if required else "" if default in (None, [], {}) else f"`{str(default).lower()}`"
    return f"| `{name}` | {field['description']} | {shown} |\n"


def _section(title, about, schema, seen):
    """Fields that read just as in an earlier kind are only named."""
    rows, shared = [], {}
    for name, field in schema["properties"].items():
        if name != "kind":
            row = _row(name, field, name in schema.get("required", ()))
            if row in seen:
                shared.setdefault(seen[row], []).append(f"`{name}`")
            else:
                seen[row] = title
                rows.append(row)
    text = f"\n## {title}\n\n{about}\n"
    text += "".join(f"\nAs in [{home}](#{home.lower()}): {', '.join(names)}.\n" for home, names in shared.items())
    return text + ("\n| Field | Meaning | Default |\n| --- | --- | --- |\n" + "".join(rows) if rows else "")


def page():
    text, seen, parts = PAGE.read_text().partition(MARK)[0] + MARK, {}, set()
    for name, kind in KINDS.items():
        schema = kind.job.model_json_schema()
        text += _section(name, kind.question, schema, seen)
        for part, inner in reversed(schema.get("$defs", {}).items()):
            if part not in parts and "properties" in inner and "kind" not in inner["properties"]:
                parts.add(part)
                text += _section(f"{part}", inner["description"].splitlines()[0], inner, {}).replace("## ", "### ", 1)
    return text


if __name__ == "__main__":
    PAGE.write_text(page())

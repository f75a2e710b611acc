"""Makes the manual's generated pages: run `/usr/bin/python3 -m support.reference` in tests/."""
from support import reference_keys, reference_parameters
from support.programs import ROOT

PAGES = {ROOT / "docs/rig-keys.md": reference_keys.page,
         ROOT / "docs/parameters.md": reference_parameters.page}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page())

import re
from collections import Counter
from pathlib import Path

import ot_crackwave as cw


def test_no_class_name_stands_for_two_things():
    texts = [file.read_text("utf-8") for file in Path(cw.__file__).parent.rglob("*.py")]
    names = Counter(re.findall(r"^class ([A-Z]\w*)", "".join(texts), re.M))
    assert [name for name, count in names.items() if count > 1] == []

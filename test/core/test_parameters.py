import pytest

from superellipse_tracker import Config, InputError, load_config
from superellipse_tracker.presets import parse_assignments

FILE = """{}:
  ros__parameters:
    sensor:
      max_range: 25
    filter.roughness: 1e-2
    use_sim_time: true
"""


def load(tmp_path, data, *node):
    path = tmp_path / "params.yaml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_config("indoor", path, *node)


def test_the_road_preset_is_the_defaults():
    assert load_config("road") == Config()


@pytest.mark.parametrize(
    "section", ["/**", "superellipse_tracker", "/superellipse_tracker", "/robot/superellipse_tracker"]
)
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_a_file_goes_on_top_of_the_preset(tmp_path, section, encoding, newline):
    config = load(tmp_path, FILE.format(section).replace("\n", newline).encode(encoding))
    assert config == load_config("indoor").updated({"sensor.max_range": 25.0, "filter.roughness": 0.01})
    assert isinstance(config.sensor.max_range, float)


def test_a_node_takes_its_own_section_over_the_wildcard_and_no_other(tmp_path):
    text = "".join(
        FILE.format(n).replace("25", v)
        for n, v in [("/a/tracker", "11"), ("/b/tracker", "12"), ("/**", "13")]
    )
    assert [load(tmp_path, text, f"/{n}/tracker").sensor.max_range for n in "abc"] == [11, 12, 13]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FILE.format("other_node"), "it has other_node"),
        ("", "no ros__parameters"),
        ("a: [", "not valid YAML"),
        (b"\xff\x00\x80", "not valid YAML"),
        (FILE.format("/**").replace("max_range", "max_rnage"), "nearest is 'sensor.max_range'"),
        (FILE.format("/**").replace("25", "[25]"), "1 to 300 m"),
        (FILE.format("/**").replace("25", ".nan"), "1 to 300 m"),
        (FILE.format("/**") * 2, "twice"),
    ],
)
def test_a_bad_file_names_itself_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"params.yaml.*{cause}"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("filter.particles=2.5", "a whole number from 2 to 256"),
        ("filter.kind=kalman", "guided or paper"),
        ("tracking.publish_still=3", "true or false"),
        ("sensor.min_range=true", "0 to 50 m"),
        ("seed=1", "nearest is 'filter.seed'"),
        ("filter.seed", "NAME=VALUE"),
    ],
)
def test_a_bad_value_gives_the_range(text, cause):
    with pytest.raises(InputError, match=cause):
        Config().updated(parse_assignments([text]))


def test_values_typed_as_text_take_the_parameters_type():
    values = parse_assignments(["frame=42", "filter.seed:=3", "sensor.use_point_times=False"])
    assert values == {"frame": "42", "filter.seed": 3, "sensor.use_point_times": False}


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "mac_roman"])
def test_a_legacy_code_page_is_harmless_in_a_comment_and_refused_in_a_value(tmp_path, encoding):
    text = "# Größe in m, ±2°\n" + FILE.format("/**")
    assert load(tmp_path, text.encode(encoding)).sensor.max_range == 25
    with pytest.raises(InputError, match="'frame' holds a letter of an unknown code page"):
        load(tmp_path, (text + "    frame: küche\n").encode(encoding))

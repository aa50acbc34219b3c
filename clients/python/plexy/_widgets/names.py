"""AT-SPI's roles and states. Toolkits agree on their numbers, but not on what to call them."""

_ROLES = """
    invalid accelerator_label alert animation arrow calendar canvas check_box check_menu_item
    color_chooser column_header combo_box date_editor desktop_icon desktop_frame dial dialog
    directory_pane drawing_area file_chooser filler focus_traversable font_chooser frame glass_pane
    html_container icon image internal_frame label layered_pane list list_item menu menu_bar
    menu_item option_pane page_tab page_tab_list panel password_text popup_menu progress_bar
    push_button radio_button radio_menu_item root_pane row_header scroll_bar scroll_pane separator
    slider spin_button split_pane status_bar table table_cell table_column_header table_row_header
    tearoff_menu_item terminal text toggle_button tool_bar tool_tip tree tree_table unknown viewport
    window extended header footer paragraph ruler application autocomplete editbar embedded entry
    chart caption document_frame heading page section redundant_object form link input_method_window
    table_row tree_item document_spreadsheet document_presentation document_text document_web
    document_email comment list_box grouping image_map notification info_bar level_bar title_bar
    block_quote audio video definition article landmark log marquee math rating timer static
    math_fraction math_root subscript superscript description_list description_term
    description_value footnote content_deletion content_insertion mark suggestion push_button_menu
    switch
"""
_STATES = """
    invalid active armed busy checked collapsed defunct editable enabled expandable expanded
    focusable focused has_tooltip horizontal iconified modal multi_line multiselectable opaque
    pressed resizable selectable selected sensitive showing single_line stale transient vertical
    visible manages_descendants indeterminate required truncated animated invalid_entry
    supports_autocompletion selectable_text is_default visited checkable has_popup read_only
"""
ROLES = [name.replace("_", " ") for name in _ROLES.split()]
STATES = [name.replace("_", " ") for name in _STATES.split()]

_FIELDS = {"text", "entry", "password text"}
# What else a role finds, so that one test fits every toolkit.
_WIDER = {
    "button": {"push button", "toggle button", "push button menu"},
    "checkbox": {"check box"},
    "dialog": {"dialog", "alert", "file chooser", "color chooser", "font chooser"},
    "entry": _FIELDS,
    "label": {"label", "static"},
    "menu item": {"menu item", "check menu item", "radio menu item"},
    "tab": {"page tab"},
    "text": _FIELDS,
    "textbox": _FIELDS,
    "window": {"window", "frame", "dialog"},
}


def roles_called(name: str) -> set[str]:
    """Raises ValueError for what is no role."""
    name = name.lower().replace("_", " ").replace("-", " ")
    if name not in _WIDER and name not in ROLES:
        raise _unknown("role", name, [*_WIDER, *ROLES])
    return _WIDER.get(name, {name})


def check_state(name: str) -> None:
    if name not in STATES:
        raise _unknown("state", name, STATES)


def _unknown(kind: str, name: str, known: list[str]) -> ValueError:
    from difflib import get_close_matches

    hint = "".join(f"; did you mean {close!r}?" for close in get_close_matches(name[:80], known, 1))
    return ValueError(f"there is no {kind} {name!r:.80}{hint}")

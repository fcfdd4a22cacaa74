(* 1. Start or reset. *)
IF reset OR NOT started THEN
  started := TRUE;
{%- if let Some(model) = model %}
  model := {{ model }};
{%- endif %}
{%- for line in resets %}
  {{ line }}
{%- endfor %}
END_IF;
{%- if let Some(model) = model %}
IF model <> {{ model }} THEN trouble := 3; culprit := 0; END_IF;
{%- endif %}

{{ scan }}

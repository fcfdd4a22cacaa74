fault := FALSE;
{%- for unit in calls %}

a_{{ unit.device }}(
  reset := reset
{%- for (input, source) in unit.inputs %},
  {{ input }} := {{ source }}
{%- endfor %});
fault := fault OR a_{{ unit.device }}.fault;
{%- if !unit.states.is_empty() %}
place_{{ unit.device }} := a_{{ unit.device }}.place;
{%- endif %}
{%- for name in unit.states %}
at_{{ name }} := a_{{ unit.device }}.at_{{ name }};
{%- endfor %}
{%- for name in unit.transitions %}
can_{{ name }} := a_{{ unit.device }}.can_{{ name }};
did_{{ name }} := a_{{ unit.device }}.did_{{ name }};
{%- endfor %}
{%- for name in unit.levels %}
lvl_{{ name }} := a_{{ unit.device }}.lvl_{{ name }};
{%- endfor %}
{%- endfor %}

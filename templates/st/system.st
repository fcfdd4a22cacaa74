fault := FALSE;
{%- for unit in calls %}

a_{{ unit.agent }}(
  reset := reset
{%- for (input, source) in unit.inputs %},
  {{ input }} := {{ source }}
{%- endfor %});
fault := fault OR a_{{ unit.agent }}.fault;
place_{{ unit.agent }} := a_{{ unit.agent }}.place;
{%- for name in unit.transitions %}
can_{{ name }} := a_{{ unit.agent }}.can_{{ name }};
did_{{ name }} := a_{{ unit.agent }}.did_{{ name }};
{%- endfor %}
{%- for name in unit.buffers %}
lvl_{{ name }} := a_{{ unit.agent }}.lvl_{{ name }};
{%- endfor %}
{%- endfor %}

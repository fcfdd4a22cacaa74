{% include "st/scan_pick.st" %}

{% include "st/scan_fire.st" %}

{% include "st/scan_receive.st" %}

(* 5. Guards and outputs. *)
fault := trouble <> 0;
fault_code := trouble;
fault_source := culprit;
{%- if is_station %}
running := running AND NOT fault;
{%- else if !states.is_empty() %}
place := here;
{%- endif %}
{%- for name in states %}
at_{{ name }} := here = {{ loop.index0 }};
{%- endfor %}
{%- for step in steps %}
(* {{ step.note }} *)
{%- for way in step.ways %}
ok{{ loop.index }}_{{ step.name }} := {{ way }};
{%- endfor %}
can_{{ step.name }} := {% if is_station %}running{% else %}NOT (fault OR reset){% endif %} AND {{ step.guard }};
{%- if !step.is_event() %}
has_{{ step.name }} := 0;
IF can_{{ step.name }} THEN why_{{ step.name }} := 0;
ELSIF {% if is_station %}NOT running{% else %}fault OR reset{% endif %} THEN why_{{ step.name }} := 1;
{%- for reason in step.reasons %}
ELSIF {{ reason.condition }} THEN why_{{ step.name }} := {{ reason.code }};{% if reason.level != "0" %} has_{{ step.name }} := {{ reason.level }};{% endif %}
{%- endfor %}
ELSE why_{{ step.name }} := {{ NO_CYCLE }};
END_IF;
{%- endif %}
{%- endfor %}
{%- for name in levels %}
lvl_{{ name }} := n_{{ name }};
{%- endfor %}
{%- for name in outputs %}{% if !is_station %}
tx_{{ name }} := sum_{{ name }};
{%- endif %}{% endfor %}

(* 1. Start or reset. *)
IF reset OR NOT started THEN
  started := TRUE;
{%- for (name, value) in resets %}
  {{ name }} := {{ value }};
{%- endfor %}
{%- for step in steps %}
  can_{{ step.name }} := FALSE;
{%- endfor %}
END_IF;

{% include "st/device_pick.st" %}

{% include "st/device_fire.st" %}

{% include "st/device_receive.st" %}

(* 5. Guards and outputs. *)
fault := trouble <> 0;
fault_code := trouble;
{%- if has_states %}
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
can_{{ step.name }} := NOT (fault OR reset) AND {{ step.guard }};
{%- endfor %}
{%- for name in levels %}
lvl_{{ name }} := n_{{ name }};
{%- endfor %}
{%- for name in outputs %}
tx_{{ name }} := sum_{{ name }};
{%- endfor %}

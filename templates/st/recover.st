(* An entered marking must be one that the proof covers: a path through this diagram, a level per place. *)
IF loading THEN
  refused := 0;
  node := 0;
{%- for level in recover.levels %}
  CASE node OF
{%- for line in level %}
    {{ loop.index0 }}: {{ line }}
{%- endfor %}
  END_CASE;
{%- endfor %}
  loading := refused = 0;
END_IF;

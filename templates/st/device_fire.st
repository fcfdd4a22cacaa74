(* 3. Fire it. *)
{%- for step in steps %}
did_{{ step.name }} := pick = {{ step.number }};
{%- endfor %}
{%- if !candidates.is_empty() %}
narrowed := FALSE;
{%- endif %}
CASE pick OF
{%- for step in steps %}
  {{ step.number }}: (* {{ step.name }} *)
    here := {{ step.to }};
{%- if step.is_event %}
    due_{{ step.name }} := FALSE;
{%- else if step.choices > 1 %}
    rank_{{ step.name }} := {{ step.choices - 1 }};
{%- endif %}
{%- if step.narrows %}
    narrowed := TRUE;
{%- endif %}
{%- for line in step.actions %}
    {{ line }}
{%- endfor %}
{%- endfor %}
END_CASE;
{%- if !candidates.is_empty() %}
IF narrowed THEN
{%- for (name, cause) in candidates %}
  c_{{ name }} := {{ cause }};
{%- endfor %}
END_IF;
{%- endif %}

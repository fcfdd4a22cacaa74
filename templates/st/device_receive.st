(* 4. Take in what the other {% if has_states %}agents{% else %}devices{% endif %} have sent. *)
behind := FALSE;
{%- for input in inputs %}
IF NOT reset AND (rx{{ input.name }} <> got{{ input.name }}) THEN
  IF (rx{{ input.name }} < 0) OR (rx{{ input.name }} > {{ WRAP }}) THEN
    trouble := 2;
  ELSE
    news := (rx{{ input.name }} - got{{ input.name }} + {{ WRAP }}) MOD {{ WRAP }};
    IF (rx{{ input.name }} = 0) OR (news > {{ MAX_LEVEL }}) THEN
      behind := TRUE;
    ELSIF n_{{ input.store }} + news > {{ input.bound }} THEN
      trouble := 2;
    ELSE
      n_{{ input.store }} := n_{{ input.store }} + news;
      got{{ input.name }} := rx{{ input.name }};
    END_IF;
  END_IF;
END_IF;
{%- endfor %}
{%- for (condition, actions) in silent %}
WHILE {{ condition }} DO
{%- for line in actions %}
  {{ line }}
{%- endfor %}
END_WHILE;
{%- endfor %}

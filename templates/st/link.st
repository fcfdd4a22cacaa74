patience := timeout_scans;
IF patience < 4 THEN patience := 4; ELSIF patience > 8000 THEN patience := 8000; END_IF;
IF (beat < 0) OR (beat > {{ LAST_COUNT }}) OR (epoch < 0) OR (epoch > {{ LAST_COUNT }}) THEN beat := 0; epoch := 0; END_IF;
IF restart OR reopen THEN
  chosen := FALSE; broken := FALSE; ack := 0; since := 0; heard := FALSE; reopen := FALSE;
END_IF;
IF heard THEN quiet := quiet + 1; heard := quiet <= patience; END_IF;

(* A frame is fresh if it answers a recent heartbeat of this run, and is newer than the last one. *)
fresh := FALSE;
IF (quality = 0) AND (its_beat <> my_echo) THEN
  my_echo := its_beat;
  age := (beat - its_echo + {{ LAST_COUNT }}) MOD {{ LAST_COUNT }};
  lead := (its_beat - newest + {{ LAST_COUNT }}) MOD {{ LAST_COUNT }};
  fresh := (its_echo <> 0) AND (age < since) AND (NOT heard OR ((lead > 0) AND (lead <= {{ LAST_COUNT / 2 }})));
END_IF;

take := FALSE;
IF fresh THEN
  heard := TRUE; quiet := 0; newest := its_beat;
  (* The epoch of a new run differs from the one that the peer knows, even after a cold start. *)
  IF (basis <> 0) AND NOT chosen THEN
    epoch := (epoch + beat MOD 251) MOD {{ LAST_COUNT }} + 1;
    IF epoch = its_ack THEN epoch := epoch MOD {{ LAST_COUNT }} + 1; END_IF;
    chosen := TRUE;
  END_IF;
  IF chosen AND (ack = 0) AND (its_basis = basis) AND ((its_ack = 0) OR (its_ack = epoch)) THEN ack := its_epoch; END_IF;
  IF (its_basis = 0) OR broken OR ((ack <> 0) AND (ack <> its_epoch)) THEN
    finding := 4;
    (* A device that is still where its run began can join the peer's new one. *)
    reopen := (ack <> 0) AND NOT moved;
  ELSIF NOT chosen THEN
    finding := 6;
  ELSIF (its_ack <> 0) AND (its_ack <> epoch) THEN
    finding := 4;
  ELSIF its_basis <> basis THEN
    finding := 5;
  ELSIF (ack = 0) OR (its_ack = 0) THEN
    finding := 6;
  ELSIF older THEN
    finding := 4; broken := TRUE;
  ELSE
    finding := 0; take := TRUE;
  END_IF;
END_IF;

IF heard THEN verdict := finding; ELSIF quality > 0 THEN verdict := quality; ELSE verdict := 1; END_IF;
beat := beat MOD {{ LAST_COUNT }} + 1;
IF since < patience THEN since := since + 1; ELSE since := patience; END_IF;
my_beat := beat;
my_ack := ack;
IF chosen THEN my_epoch := epoch; ELSE my_epoch := 0; END_IF;

<?xml version="1.0" encoding="UTF-8"?>
<pnml>
  <net id="split-join" type="P/T net">
    <token id="Default" enabled="true" red="0" green="0" blue="0"/>
    <labels x="60" y="390" width="164" height="66" border="true"><text>agent N1: p1 p2 p3
agent N2: p4 p5
buffer: b1 b2 b3</text></labels>
    <place id="p1"><graphics><position x="170" y="60"/></graphics><name><value>p1</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,1</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="p2"><graphics><position x="170" y="220"/></graphics><name><value>p2</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="b1"><graphics><position x="60" y="100"/></graphics><name><value>b1</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,2</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="b2"><graphics><position x="410" y="100"/></graphics><name><value>b2</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="p3"><graphics><position x="280" y="220"/></graphics><name><value>p3</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="b3"><graphics><position x="410" y="190"/></graphics><name><value>b3</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="p4"><graphics><position x="520" y="60"/></graphics><name><value>p4</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,1</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="p5"><graphics><position x="520" y="220"/></graphics><name><value>p5</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <transition id="t1"><graphics><position x="170" y="140"/></graphics><name><value>t1</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="t2"><graphics><position x="170" y="300"/></graphics><name><value>t2</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="t3"><graphics><position x="280" y="140"/></graphics><name><value>t3</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="t4"><graphics><position x="280" y="300"/></graphics><name><value>t4</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="t5"><graphics><position x="520" y="140"/></graphics><name><value>t5</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="t6"><graphics><position x="520" y="300"/></graphics><name><value>t6</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <arc id="arc1" source="p1" target="t1"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc2" source="p2" target="t2"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc3" source="b1" target="t2"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc4" source="p1" target="t3"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc5" source="p3" target="t4"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc6" source="b1" target="t4"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc7" source="p4" target="t5"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc8" source="p5" target="t6"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc9" source="b2" target="t6"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc10" source="b3" target="t6"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc11" source="t1" target="p2"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc12" source="t2" target="p1"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc13" source="t2" target="b2"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc14" source="t3" target="p3"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc15" source="t4" target="p1"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc16" source="t4" target="b3"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc17" source="t5" target="p5"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc18" source="t6" target="p4"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc19" source="t6" target="b1"><inscription><value>Default,2</value></inscription><type value="normal"/></arc>
    <toolspecific tool="livenet" version="1">
      <controller strategy="quota">
        <proof>live, by exploring all 9 markings of the closed loop</proof>
        <cycle of="N1" name="t1" transitions="t1 t2" takes="b1" gives="b2"/>
        <cycle of="N1" name="t3" transitions="t3 t4" takes="b1" gives="b3"/>
        <cycle of="N2" name="t5" transitions="t5 t6" takes="b2 b3" gives="b1*2"/>
        <guard for="t1">b1_spare &gt;= 1 and quota_t1 &gt;= 1</guard>
        <guard for="t2">run_t1</guard>
        <guard for="t3">b1_spare &gt;= 1 and quota_t3 &gt;= 1</guard>
        <guard for="t4">run_t3</guard>
        <guard for="t5">b2_spare &gt;= 1 and b3_spare &gt;= 1</guard>
        <guard for="t6">run_t5</guard>
        <controlPlace name="b1_spare" of="N1" tokens="2"/>
        <controlPlace name="b2_spare" of="N2" tokens="0"/>
        <controlPlace name="b3_spare" of="N2" tokens="0"/>
        <controlPlace name="quota_t1" of="N1" tokens="1"/>
        <controlPlace name="quota_t3" of="N1" tokens="1"/>
        <controlPlace name="N1_ready" of="N1" tokens="1"/>
        <controlPlace name="run_t1" of="N1" tokens="0"/>
        <controlPlace name="run_t3" of="N1" tokens="0"/>
        <controlPlace name="N2_ready" of="N2" tokens="1"/>
        <controlPlace name="run_t5" of="N2" tokens="0"/>
        <move of="N1" for="t1" takes="b1_spare quota_t1 N1_ready" gives="run_t1"/>
        <move of="N1" for="t2" takes="run_t1" gives="b2_spare N1_ready"/>
        <move of="N1" for="t3" takes="b1_spare quota_t3 N1_ready" gives="run_t3"/>
        <move of="N1" for="t4" takes="run_t3" gives="b3_spare N1_ready"/>
        <move of="N2" for="t5" takes="b2_spare b3_spare N2_ready" gives="run_t5"/>
        <move of="N2" for="t6" takes="run_t5" gives="b1_spare*2 quota_t1 quota_t3 N2_ready"/>
      </controller>
    </toolspecific>
  </net>
</pnml>

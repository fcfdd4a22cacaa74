<?xml version="1.0" encoding="UTF-8"?>
<pnml>
  <net id="inspection" type="P/T net">
    <token id="Default" enabled="true" red="0" green="0" blue="0"/>
    <labels x="60" y="550" width="340" height="84" border="true"><text>agent tester: idle testing passed failed
agent porter: resting at_dock at_yard
buffer: crates shipped bins scrapped
uncontrollable: pass fail</text></labels>
    <place id="idle"><graphics><position x="170" y="60"/></graphics><name><value>idle</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,1</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="testing"><graphics><position x="170" y="220"/></graphics><name><value>testing</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="passed"><graphics><position x="170" y="380"/></graphics><name><value>passed</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="failed"><graphics><position x="280" y="380"/></graphics><name><value>failed</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="crates"><graphics><position x="60" y="100"/></graphics><name><value>crates</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,2</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="shipped"><graphics><position x="410" y="100"/></graphics><name><value>shipped</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="bins"><graphics><position x="60" y="190"/></graphics><name><value>bins</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,1</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="scrapped"><graphics><position x="410" y="190"/></graphics><name><value>scrapped</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="resting"><graphics><position x="520" y="60"/></graphics><name><value>resting</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,1</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="at_dock"><graphics><position x="520" y="220"/></graphics><name><value>at_dock</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <place id="at_yard"><graphics><position x="630" y="220"/></graphics><name><value>at_yard</value><graphics><offset x="0" y="0"/></graphics></name><initialMarking><value>Default,0</value></initialMarking><capacity><value>0</value></capacity></place>
    <transition id="test"><graphics><position x="170" y="140"/></graphics><name><value>test</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="pass"><graphics><position x="170" y="300"/></graphics><name><value>pass</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="fail"><graphics><position x="280" y="300"/></graphics><name><value>fail</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="ship"><graphics><position x="170" y="460"/></graphics><name><value>ship</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="scrap"><graphics><position x="280" y="460"/></graphics><name><value>scrap</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="go_dock"><graphics><position x="520" y="140"/></graphics><name><value>go_dock</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="empty_crate"><graphics><position x="520" y="300"/></graphics><name><value>empty_crate</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="go_yard"><graphics><position x="630" y="140"/></graphics><name><value>go_yard</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <transition id="empty_bin"><graphics><position x="630" y="300"/></graphics><name><value>empty_bin</value><graphics><offset x="0" y="0"/></graphics></name><rate><value>1.0</value></rate><timed><value>false</value></timed><infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority></transition>
    <arc id="arc1" source="idle" target="test"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc2" source="testing" target="pass"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc3" source="testing" target="fail"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc4" source="passed" target="ship"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc5" source="crates" target="ship"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc6" source="failed" target="scrap"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc7" source="bins" target="scrap"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc8" source="resting" target="go_dock"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc9" source="at_dock" target="empty_crate"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc10" source="shipped" target="empty_crate"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc11" source="resting" target="go_yard"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc12" source="at_yard" target="empty_bin"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc13" source="scrapped" target="empty_bin"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc14" source="test" target="testing"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc15" source="pass" target="passed"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc16" source="fail" target="failed"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc17" source="ship" target="idle"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc18" source="ship" target="shipped"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc19" source="scrap" target="idle"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc20" source="scrap" target="scrapped"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc21" source="go_dock" target="at_dock"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc22" source="empty_crate" target="resting"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc23" source="empty_crate" target="crates"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc24" source="go_yard" target="at_yard"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc25" source="empty_bin" target="resting"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="arc26" source="empty_bin" target="bins"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <toolspecific tool="livenet" version="1">
      <controller strategy="reserve">
        <proof>live, by exploring all 19 markings of the closed loop</proof>
        <cycle of="tester" name="test" transitions="test pass fail ship scrap" takes="crates bins" gives="shipped scrapped"/>
        <cycle of="porter" name="go_dock" transitions="go_dock empty_crate" takes="shipped" gives="crates"/>
        <cycle of="porter" name="go_yard" transitions="go_yard empty_bin" takes="scrapped" gives="bins"/>
        <guard for="test">crates_spare &gt;= 1 and bins_spare &gt;= 1</guard>
        <guard for="pass">always</guard>
        <guard for="fail">always</guard>
        <guard for="ship">run_test</guard>
        <guard for="scrap">run_test</guard>
        <guard for="go_dock">shipped_spare &gt;= 1</guard>
        <guard for="empty_crate">run_go_dock</guard>
        <guard for="go_yard">scrapped_spare &gt;= 1</guard>
        <guard for="empty_bin">run_go_yard</guard>
        <controlPlace name="crates_spare" of="tester" tokens="2"/>
        <controlPlace name="shipped_spare" of="porter" tokens="0"/>
        <controlPlace name="bins_spare" of="tester" tokens="1"/>
        <controlPlace name="scrapped_spare" of="porter" tokens="0"/>
        <controlPlace name="tester_ready" of="tester" tokens="1"/>
        <controlPlace name="run_test" of="tester" tokens="0"/>
        <controlPlace name="porter_ready" of="porter" tokens="1"/>
        <controlPlace name="run_go_dock" of="porter" tokens="0"/>
        <controlPlace name="run_go_yard" of="porter" tokens="0"/>
        <move of="tester" for="test" takes="crates_spare bins_spare tester_ready" gives="run_test"/>
        <move of="tester" for="ship" takes="run_test" gives="shipped_spare bins_spare tester_ready"/>
        <move of="tester" for="scrap" takes="run_test" gives="crates_spare scrapped_spare tester_ready"/>
        <move of="porter" for="go_dock" takes="shipped_spare porter_ready" gives="run_go_dock"/>
        <move of="porter" for="empty_crate" takes="run_go_dock" gives="crates_spare porter_ready"/>
        <move of="porter" for="go_yard" takes="scrapped_spare porter_ready" gives="run_go_yard"/>
        <move of="porter" for="empty_bin" takes="run_go_yard" gives="bins_spare porter_ready"/>
      </controller>
    </toolspecific>
  </net>
</pnml>

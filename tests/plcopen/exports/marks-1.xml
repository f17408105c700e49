<?xml version='1.0' encoding='utf-8'?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml" xmlns:fumikiri="urn:fumikiri:plcopen:1">
  <fileHeader companyName="" productName="Fumikiri" productVersion="0.1.0" creationDateTime="2027-01-02T16:11:08"/>
  <contentHeader name="lamp">
    <coordinateInfo>
      <fbd>
        <scaling x="10" y="10"/>
      </fbd>
      <ld>
        <scaling x="10" y="10"/>
      </ld>
      <sfc>
        <scaling x="10" y="10"/>
      </sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="FK_TON" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="IN">
              <type>
                <BOOL/>
              </type>
            </variable>
            <variable name="PT">
              <type>
                <TIME/>
              </type>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="Q">
              <type>
                <BOOL/>
              </type>
            </variable>
            <variable name="ET">
              <type>
                <TIME/>
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="T">
              <type>
                <derived name="TON"/>
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>(* matiec's timer looks at PT only from its second call on. *)
T(IN := IN, PT := MAX(PT, T#0s));
T();
Q := T.Q;
ET := T.ET;</xhtml:p>
          </ST>
        </body>
        <addData>
          <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
            <fumikiri:helper/>
          </data>
        </addData>
      </pou>
      <pou name="FK_SYSTEM_BLOCK" pouType="functionBlock">
        <interface>
          <outputVars>
            <variable name="Now">
              <type>
                <TIME/>
              </type>
            </variable>
            <variable name="FirstScan">
              <type>
                <BOOL/>
              </type>
              <initialValue>
                <simpleValue value="TRUE"/>
              </initialValue>
            </variable>
            <variable name="IoHealthy">
              <type>
                <BOOL/>
              </type>
              <initialValue>
                <simpleValue value="TRUE"/>
              </initialValue>
            </variable>
            <variable name="Fault">
              <type>
                <BOOL/>
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="M">
              <type>
                <BOOL/>
              </type>
            </variable>
            <variable name="Clock">
              <type>
                <derived name="TON"/>
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>FirstScan := NOT M;
M := TRUE;
Clock(IN := TRUE, PT := T#49d);
Now := Clock.ET;
(* matiec takes this pragma as C, and so gives its own clock, which does not stop. *)
{__SET_VAR(data__-&gt;,NOW,,__CURRENT_TIME)}</xhtml:p>
          </ST>
        </body>
        <addData>
          <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
            <fumikiri:helper/>
          </data>
        </addData>
      </pou>
      <pou name="FK_TIME_TO_MS" pouType="function">
        <interface>
          <returnType>
            <LINT/>
          </returnType>
          <inputVars>
            <variable name="IN">
              <type>
                <TIME/>
              </type>
            </variable>
          </inputVars>
          <localVars>
            <variable name="N">
              <type>
                <LINT/>
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>(* Runtimes convert TIME as seconds or as milliseconds. Dividing by one second suits both. *)
N := LREAL_TO_LINT(TIME_TO_LREAL(IN) / TIME_TO_LREAL(T#1s) / 1000.0);
FK_TIME_TO_MS := N * 1000000
  + LREAL_TO_LINT(TIME_TO_LREAL(IN - T#1000s * N) * 1000.0 / TIME_TO_LREAL(T#1s));</xhtml:p>
          </ST>
        </body>
        <addData>
          <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
            <fumikiri:helper/>
          </data>
        </addData>
      </pou>
      <pou name="lamp" pouType="program">
        <interface>
          <inputVars>
            <variable name="Press">
              <type>
                <BOOL/>
              </type>
            </variable>
            <variable name="Hold">
              <type>
                <TIME/>
              </type>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="Limit_1">
              <type>
                <DINT/>
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="Timer">
              <type>
                <derived name="FK_TON"/>
              </type>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:was name="Timer">
                    <type>
                      <derived name="TON"/>
                    </type>
                  </fumikiri:was>
                </data>
              </addData>
            </variable>
            <variable name="FK_System">
              <type>
                <derived name="FK_SYSTEM_BLOCK"/>
              </type>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
              <documentation>
                <xhtml:p>Stands for _System</xhtml:p>
              </documentation>
            </variable>
            <variable name="FK_Started">
              <type>
                <BOOL/>
              </type>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
              <documentation>
                <xhtml:p>TRUE once this has run</xhtml:p>
              </documentation>
            </variable>
            <variable name="FumikiriCalled">
              <type>
                <BOOL/>
              </type>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
              <documentation>
                <xhtml:p>Is written where the logic writes nothing</xhtml:p>
              </documentation>
            </variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="130" height="40">
              <position x="20" y="20"/>
              <content>
                <xhtml:p>Read the clock</xhtml:p>
              </content>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </comment>
            <leftPowerRail localId="2" width="10" height="80">
              <position x="20" y="100"/>
              <connectionPointOut formalParameter="">
                <relPosition x="10" y="20"/>
              </connectionPointOut>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </leftPowerRail>
            <block localId="3" width="140" height="50" typeName="FK_SYSTEM_BLOCK" instanceName="FK_System">
              <position x="60" y="90"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="2">
                      <position x="60" y="120"/>
                      <position x="30" y="120"/>
                    </connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut>
                    <relPosition x="140" y="30"/>
                  </connectionPointOut>
                </variable>
              </outputVariables>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </block>
            <coil localId="4" width="20" height="20">
              <position x="280" y="110"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3" formalParameter="ENO">
                  <position x="280" y="120"/>
                  <position x="200" y="120"/>
                </connection>
              </connectionPointIn>
              <connectionPointOut>
                <relPosition x="20" y="10"/>
              </connectionPointOut>
              <variable>FumikiriCalled</variable>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </coil>
            <rightPowerRail localId="5" width="10" height="80">
              <position x="390" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="4">
                  <position x="390" y="120"/>
                  <position x="300" y="120"/>
                </connection>
              </connectionPointIn>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </rightPowerRail>
            <comment localId="6" width="60" height="40">
              <position x="20" y="200"/>
              <content>
                <xhtml:p>Add up</xhtml:p>
              </content>
            </comment>
            <leftPowerRail localId="7" width="10" height="180">
              <position x="20" y="280"/>
              <connectionPointOut formalParameter="">
                <relPosition x="10" y="20"/>
              </connectionPointOut>
              <connectionPointOut formalParameter="">
                <relPosition x="10" y="150"/>
              </connectionPointOut>
            </leftPowerRail>
            <contact localId="8" width="20" height="20">
              <position x="80" y="290"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="7">
                  <position x="80" y="300"/>
                  <position x="30" y="300"/>
                </connection>
              </connectionPointIn>
              <connectionPointOut>
                <relPosition x="20" y="10"/>
              </connectionPointOut>
              <variable>Press</variable>
            </contact>
            <inVariable localId="9" width="50" height="20">
              <position x="150" y="340"/>
              <connectionPointOut>
                <relPosition x="50" y="10"/>
              </connectionPointOut>
              <expression>Hold</expression>
            </inVariable>
            <block localId="10" width="60" height="100" typeName="FK_TON" instanceName="Timer">
              <position x="230" y="270"/>
              <inputVariables>
                <variable formalParameter="IN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="8">
                      <position x="230" y="300"/>
                      <position x="100" y="300"/>
                    </connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="PT">
                  <connectionPointIn>
                    <relPosition x="0" y="80"/>
                    <connection refLocalId="9">
                      <position x="230" y="350"/>
                      <position x="200" y="350"/>
                    </connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q">
                  <connectionPointOut>
                    <relPosition x="60" y="30"/>
                  </connectionPointOut>
                </variable>
                <variable formalParameter="ET">
                  <connectionPointOut>
                    <relPosition x="60" y="80"/>
                  </connectionPointOut>
                </variable>
              </outputVariables>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:was typeName="TON"/>
                </data>
              </addData>
            </block>
            <contact localId="11" width="20" height="20" negated="true">
              <position x="390" y="290"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10" formalParameter="Q">
                  <position x="390" y="300"/>
                  <position x="290" y="300"/>
                </connection>
              </connectionPointIn>
              <connectionPointOut>
                <relPosition x="20" y="10"/>
              </connectionPointOut>
              <variable>FK_System.FirstScan</variable>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:was text="_System.FirstScan"/>
                </data>
              </addData>
            </contact>
            <contact localId="12" width="20" height="20" edge="falling">
              <position x="80" y="420"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="7">
                  <position x="80" y="430"/>
                  <position x="30" y="430"/>
                </connection>
              </connectionPointIn>
              <connectionPointOut>
                <relPosition x="20" y="10"/>
              </connectionPointOut>
              <variable>Press</variable>
            </contact>
            <contact localId="13" width="20" height="20">
              <position x="190" y="420"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="12">
                  <position x="190" y="430"/>
                  <position x="100" y="430"/>
                </connection>
              </connectionPointIn>
              <connectionPointOut>
                <relPosition x="20" y="10"/>
              </connectionPointOut>
              <variable>FK_Started</variable>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </contact>
            <inVariable localId="14" width="460" height="20">
              <position x="550" y="340"/>
              <connectionPointOut>
                <relPosition x="460" y="10"/>
              </connectionPointOut>
              <expression>Limit_1 + INT_TO_DINT(LINT_TO_INT(FK_TIME_TO_MS(Hold)))</expression>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:was text="Limit + TIME_TO_INT(Hold)"/>
                </data>
              </addData>
            </inVariable>
            <block localId="15" width="70" height="100" typeName="MOVE">
              <position x="1040" y="270"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="11">
                      <position x="1040" y="300"/>
                      <position x="410" y="300"/>
                    </connection>
                    <connection refLocalId="13">
                      <position x="1040" y="300"/>
                      <position x="1030" y="300"/>
                      <position x="1030" y="430"/>
                      <position x="210" y="430"/>
                    </connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="IN">
                  <connectionPointIn>
                    <relPosition x="0" y="80"/>
                    <connection refLocalId="14">
                      <position x="1040" y="350"/>
                      <position x="1010" y="350"/>
                    </connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut>
                    <relPosition x="70" y="30"/>
                  </connectionPointOut>
                </variable>
                <variable formalParameter="OUT">
                  <connectionPointOut>
                    <relPosition x="70" y="80"/>
                  </connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <outVariable localId="16" width="70" height="20">
              <position x="1140" y="340"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="15" formalParameter="OUT">
                  <position x="1140" y="350"/>
                  <position x="1110" y="350"/>
                </connection>
              </connectionPointIn>
              <expression>Limit_1</expression>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:was text="Limit"/>
                </data>
              </addData>
            </outVariable>
            <rightPowerRail localId="17" width="10" height="180">
              <position x="1240" y="280"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="15" formalParameter="ENO">
                  <position x="1240" y="300"/>
                  <position x="1110" y="300"/>
                </connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="18" width="160" height="40">
              <position x="20" y="480"/>
              <content>
                <xhtml:p>End the first scan</xhtml:p>
              </content>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </comment>
            <leftPowerRail localId="19" width="10" height="50">
              <position x="20" y="560"/>
              <connectionPointOut formalParameter="">
                <relPosition x="10" y="20"/>
              </connectionPointOut>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </leftPowerRail>
            <coil localId="20" width="20" height="20">
              <position x="100" y="570"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="19">
                  <position x="100" y="580"/>
                  <position x="30" y="580"/>
                </connection>
              </connectionPointIn>
              <connectionPointOut>
                <relPosition x="20" y="10"/>
              </connectionPointOut>
              <variable>FK_Started</variable>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </coil>
            <rightPowerRail localId="21" width="10" height="50">
              <position x="190" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="20">
                  <position x="190" y="580"/>
                  <position x="120" y="580"/>
                </connection>
              </connectionPointIn>
              <addData>
                <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
                  <fumikiri:added/>
                </data>
              </addData>
            </rightPowerRail>
          </LD>
        </body>
        <addData>
          <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
            <fumikiri:unchanged digest="9d59a470290c7f7d"/>
          </data>
        </addData>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Config0">
        <resource name="Res0">
          <task name="Scan" priority="0" interval="T#10ms">
            <pouInstance name="lamp_0" typeName="lamp"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
  <addData>
    <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
      <fumikiri:name written="Limit_1" was="Limit"/>
    </data>
    <data name="urn:fumikiri:plcopen:1" handleUnknown="preserve">
      <fumikiri:system name="FK_System"/>
    </data>
  </addData>
</project>

<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="7" failures="1" disabled="2" errors="0" time="0.5" timestamp="2025-03-03T23:39:07.225" name="AllTests">
  <testsuite name="Cart" tests="4" failures="1" disabled="1" skipped="1" errors="0" time="0.3" timestamp="2025-03-03T23:39:07.225">
    <testcase name="Adds" file="t.cc" line="3" status="run" result="completed" time="0.2" timestamp="2025-03-03T23:39:07.225" classname="Cart" />
    <testcase name="Removes" file="t.cc" line="4" status="run" result="completed" time="0.1" timestamp="2025-03-03T23:39:07.425" classname="Cart">
      <failure message="t.cc:4&#x0A;Failed" type=""><![CDATA[t.cc:4
Failed]]></failure>
    </testcase>
    <testcase name="Skips" file="t.cc" line="5" status="run" result="skipped" time="0" timestamp="2025-03-03T23:39:07.525" classname="Cart">
      <skipped message="t.cc:5&#x0A;"><![CDATA[t.cc:5
]]></skipped>
    </testcase>
    <testcase name="DISABLED_Empties" file="t.cc" line="6" status="notrun" result="suppressed" time="0" timestamp="1970-01-01T00:00:00.000" classname="Cart" />
  </testsuite>
  <testsuite name="DISABLED_Till" tests="1" failures="0" disabled="1" skipped="0" errors="0" time="0" timestamp="1970-01-01T00:00:00.000">
    <testcase name="Pays" file="t.cc" line="7" status="notrun" result="suppressed" time="0" timestamp="1970-01-01T00:00:00.000" classname="DISABLED_Till" />
  </testsuite>
  <testsuite name="Sizes/Ship" tests="2" failures="0" disabled="0" skipped="0" errors="0" time="0.2" timestamp="2025-03-03T23:39:07.525">
    <testcase name="Sends/0" value_param="1" file="t.cc" line="9" status="run" result="completed" time="0.1" timestamp="2025-03-03T23:39:07.525" classname="Sizes/Ship" />
    <testcase name="Sends/1" value_param="2" file="t.cc" line="9" status="run" result="completed" time="0.1" timestamp="2025-03-03T23:39:07.625" classname="Sizes/Ship" />
  </testsuite>
</testsuites>

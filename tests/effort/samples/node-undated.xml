<?xml version="1.0" encoding="utf-8"?>
<testsuites>
	<testcase name="adds" time="0.202290" classname="test"/>
	<testsuite name="Till" time="0.101549" disabled="0" errors="0" tests="2" failures="0" skipped="1" hostname="runner">
		<testcase name="pays" time="0.100685" classname="test"/>
		<testcase name="later" time="0.000271" classname="test">
			<skipped type="skipped" message="true"/>
		</testcase>
	</testsuite>
	<!-- tests 3 -->
	<!-- suites 1 -->
	<!-- pass 2 -->
	<!-- fail 0 -->
	<!-- cancelled 0 -->
	<!-- skipped 1 -->
	<!-- todo 0 -->
	<!-- duration_ms 611.033618 -->
</testsuites>

<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="11" failures="3" errors="0" time="6.214252">
	<testsuite tests="11" failures="3" time="0.964000" name="example.com/shop" timestamp="2025-03-03T05:08:51+05:30">
		<properties>
			<property name="go.version" value="go1.19.8 linux/amd64"></property>
		</properties>
		<testcase classname="example.com/shop" name="TestPay/card/amex" time="0.100000">
			<failure message="Failed" type="">=== RUN   TestPay/card/amex&#xA;        --- FAIL: TestPay/card/amex (0.10s)&#xA;</failure>
		</testcase>
		<testcase classname="example.com/shop" name="TestPay/card" time="0.300000">
			<failure message="Failed" type="">=== RUN   TestPay/card&#xA;    --- FAIL: TestPay/card (0.30s)&#xA;</failure>
		</testcase>
		<testcase classname="example.com/shop" name="TestPay" time="0.660000">
			<failure message="Failed" type="">=== RUN   TestPay&#xA;--- FAIL: TestPay (0.66s)&#xA;</failure>
		</testcase>
		<testcase classname="example.com/shop" name="TestPay/cheque" time="0.000000">
			<skipped message="=== RUN   TestPay/cheque&#xA;    shop_test.go:8: &#xA;    --- SKIP: TestPay/cheque (0.00s)&#xA;"></skipped>
		</testcase>
		<testcase classname="example.com/shop" name="TestLater" time="0.000000">
			<skipped message="=== RUN   TestLater&#xA;    shop_test.go:10: &#xA;--- SKIP: TestLater (0.00s)&#xA;"></skipped>
		</testcase>
		<testcase classname="example.com/shop" name="TestAdd" time="0.100000"></testcase>
		<testcase classname="example.com/shop" name="TestPay/card/visa" time="0.200000"></testcase>
		<testcase classname="example.com/shop" name="TestPay/cash/coins" time="0.300000"></testcase>
		<testcase classname="example.com/shop" name="TestShip/sea" time="0.200000"></testcase>
		<testcase classname="example.com/shop" name="TestShip/air" time="0.200000"></testcase>
		<testcase classname="example.com/shop" name="TestShip" time="0.000000"></testcase>
	</testsuite>
	<testsuite tests="0" failures="0" time="0.000000" name="example.com/shop/empty" timestamp="2025-03-03T05:08:51+05:30">
		<properties>
			<property name="go.version" value="go1.19.8 linux/amd64"></property>
		</properties>
	</testsuite>
</testsuites>

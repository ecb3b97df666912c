<?xml version="1.0" encoding="utf-8"?>
<!-- Invented bids in NO1 for 4 January 2027: two hours of upward reserve, and a downward block. -->
<ReserveBid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">
  <mRID>demo-2027-01-04</mRID>
  <revisionNumber>1</revisionNumber>
  <type>B40</type>
  <process.processType>A51</process.processType>
  <sender_MarketParticipant.mRID codingScheme="A01">00XDEMO90000201Y</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A46</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">00XDEMO900000007</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A34</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-02T09:00:00Z</createdDateTime>
  <reserveBid_Period.timeInterval><start>2027-01-03T23:00Z</start><end>2027-01-04T23:00Z</end></reserveBid_Period.timeInterval>
  <domain.mRID codingScheme="A01">10YNO-1--------2</domain.mRID>
  <Bid_TimeSeries>
    <mRID>morning</mRID>
    <businessType>B74</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10Y1001A1001A91G</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YNO-1--------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <divisible>A01</divisible>
    <flowDirection.direction>A01</flowDirection.direction>
    <Period>
      <timeInterval><start>2027-01-04T06:00Z</start><end>2027-01-04T08:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity.quantity>25</quantity.quantity><price.amount>14.20</price.amount></Point>
      <Point><position>2</position><quantity.quantity>30</quantity.quantity><minimum_Quantity.quantity>10</minimum_Quantity.quantity><price.amount>16.75</price.amount></Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>night</mRID>
    <businessType>B74</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10Y1001A1001A91G</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YNO-1--------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <divisible>A02</divisible>
    <blockBid>A01</blockBid>
    <flowDirection.direction>A02</flowDirection.direction>
    <Period>
      <timeInterval><start>2027-01-03T23:00Z</start><end>2027-01-04T01:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><quantity.quantity>12</quantity.quantity><price.amount>7.00</price.amount></Point>
      <Point><position>2</position><quantity.quantity>12</quantity.quantity><price.amount>7.00</price.amount></Point>
    </Period>
  </Bid_TimeSeries>
</ReserveBid_MarketDocument>

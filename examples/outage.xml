<?xml version="1.0" encoding="UTF-8"?>
<Unavailability_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:outagedocument:3:0">
  <mRID>harbour-2031-01</mRID>
  <revisionNumber>2</revisionNumber>
  <type>A80</type>
  <process.processType>A26</process.processType>
  <createdDateTime>2031-01-15T10:05:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">00XDEMO00000100A</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A32</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">00XDEMO00000100A</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A33</receiver_MarketParticipant.marketRole.type>
  <unavailability_Time_Period.timeInterval>
    <start>2031-01-15T06:30Z</start>
    <end>2031-01-15T10:00Z</end>
  </unavailability_Time_Period.timeInterval>
  <TimeSeries>
    <mRID>1</mRID>
    <businessType>A54</businessType>
    <start_DateAndOrTime.date>2031-01-15</start_DateAndOrTime.date>
    <start_DateAndOrTime.time>06:30:00Z</start_DateAndOrTime.time>
    <end_DateAndOrTime.date>2031-01-15</end_DateAndOrTime.date>
    <end_DateAndOrTime.time>10:00:00Z</end_DateAndOrTime.time>
    <quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>
    <curveType>A03</curveType>
    <production_RegisteredResource.mRID codingScheme="A01">00WDEMO00000200K</production_RegisteredResource.mRID>
    <production_RegisteredResource.name>Harbour</production_RegisteredResource.name>
    <production_RegisteredResource.pSRType.powerSystemResources.mRID codingScheme="A01">00WDEMO00000100O</production_RegisteredResource.pSRType.powerSystemResources.mRID>
    <production_RegisteredResource.pSRType.powerSystemResources.name>Harbour 1</production_RegisteredResource.pSRType.powerSystemResources.name>
    <production_RegisteredResource.pSRType.powerSystemResources.nominalP unit="MAW">400</production_RegisteredResource.pSRType.powerSystemResources.nominalP>
    <Available_Period>
      <timeInterval>
        <start>2031-01-15T06:30Z</start>
        <end>2031-01-15T10:00Z</end>
      </timeInterval>
      <resolution>PT15M</resolution>
      <Point><position>1</position><quantity>0</quantity></Point>
      <Point><position>8</position><quantity>200</quantity></Point>
    </Available_Period>
  </TimeSeries>
</Unavailability_MarketDocument>

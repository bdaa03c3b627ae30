<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">2058</MDI>
      <MDI key="STATISTICS_MEAN">917.74210069445</MDI>
      <MDI key="STATISTICS_MINIMUM">600</MDI>
      <MDI key="STATISTICS_STDDEV">253.14534499534</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>

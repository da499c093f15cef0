namespace Sdgm.Data.Binding;

/// <summary>
/// Checks data for a program that the user may never have seen, so that an error speaks of the table alone.
/// </summary>
internal interface IDataRules
{
    /// <summary>Called once the sources have been added to the data.</summary>
    void Check(IReadOnlyList<Source> sources, DataSet data, bool isPrediction);
}

namespace Sdgm.Data.Values;

/// <summary>What a data file holds: <see cref="NamedValues"/>, or a table.</summary>
internal interface IFileContent;

internal sealed record NamedValues(List<NamedValue> Values) : IFileContent;

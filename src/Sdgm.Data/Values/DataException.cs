namespace Sdgm.Data.Values;

/// <summary>Data could not be read. The message names the file, the place in it and the cause.</summary>
internal sealed class DataException(string message) : Exception(message);

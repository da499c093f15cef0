namespace Sdgm.CmdStan.Protocol;

/// <summary>A call cannot be answered as it stands. The message names the cause.</summary>
internal sealed class CallException(string message) : Exception(message);

namespace Tandem.Net;

/// <summary>A capture that cannot be read. The message gives the place and the cause, but no file name.</summary>
internal sealed class CaptureException(string message) : Exception(message)
{
    /// <summary>Whether it only ends inside a record, as one does whose writer was killed.</summary>
    public bool IsCutShort { get; init; }
}

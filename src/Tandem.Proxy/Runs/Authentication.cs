namespace Tandem.Proxy;

/// <summary>Which credentials of a request were found to be right. A module that verifies them says so here.</summary>
internal sealed class Authentication : RunState
{
    /// <summary>Their index in <see cref="Message.Headers"/>; -1 if none were verified.</summary>
    public int HeaderIndex { get; set; } = -1;

    public override void Reset() => HeaderIndex = -1;
}

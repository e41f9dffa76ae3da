namespace Tandem.Proxy;

/// <summary>What a module notes about one message. The object is used again, so it costs no allocation.</summary>
internal abstract class RunState
{
    /// <summary>Forgets the message, whose run has ended.</summary>
    public abstract void Reset();
}

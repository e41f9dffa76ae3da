namespace Tandem.Modules.Dispatcher;

/// <summary>0: by the Call-ID.</summary>
internal sealed class CallIdHash : Hashing
{
    public override int Choose(Run run, DestinationSet set) => set.UsableFrom(HashOf(run.Message[run.Message.CallId]));
}

using Tandem.Script.Binding;

namespace Tandem.Modules.Uac;

[Module("uac")]
internal sealed class KemiCallback(Scope scope)
{
    /// <summary>A KEMI function. There is none to call, and as in Kamailio the event route does not run either.</summary>
    [Parameter("event_callback")]
    public void Set(string function) => scope.Routes.Supersede("uac:reply", "event_callback", function);
}

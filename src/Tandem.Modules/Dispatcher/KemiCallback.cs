using Tandem.Script.Binding;

namespace Tandem.Modules.Dispatcher;

[Module("dispatcher")]
internal sealed class KemiCallback(Scope scope)
{
    /// <summary>A KEMI function. There is none to call, and as in Kamailio the event routes do not run either.</summary>
    [Parameter("event_callback")]
    public void Set(string function) => scope.Routes.Supersede("dispatcher:", "event_callback", function);
}

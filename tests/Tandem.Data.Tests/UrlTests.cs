using Tandem.Data.Servers;
using Tandem.Data.Sqlite;

namespace Tandem.Data.Tests;

public sealed class UrlTests
{
    [Theory]
    [InlineData("mysql://kam:secret@db.test:3307/sip", "kam|secret|db.test|3307||sip")]
    [InlineData(" postgres://kam@db.test/sip ", "kam||db.test|||sip")]
    [InlineData("postgres://kam:s/e:c@r%et@[2001:db8::1]:5433/sip", "kam|s/e:c@r%et|2001:db8::1|5433||sip")]
    [InlineData("mysql://kam:secret@[edge]db.test:3307/sip", "kam|secret|db.test|3307|edge|sip")]
    [InlineData("mysql://kam:secret@[edge]:3307/sip", "kam|secret||3307|edge|sip")]
    [InlineData("mysql://[edge]/sip", "||||edge|sip")]
    [InlineData("sqlite:///var/a@b.db", "|||||/var/a@b.db")]
    public void A_url_is_read_as_kamailio_writes_it_and_shown_without_its_password(string text, string parts)
    {
        DatabaseUrl url = DatabaseUrl.Parse(text).OrThrow();

        Assert.Equal(parts, $"{url.User}|{url.Password}|{url.Host}|{url.Port}|{url.Group}|{url.Name}");
        Assert.Equal(text.Trim().Replace($":{url.Password}@", "@"), url.ToString());
    }

    [Theory]
    [InlineData("kam:secret@db.test/sip")]
    [InlineData("mysql://kam:secret@db.test")]
    [InlineData("mysql://kam:secret/sip")]
    [InlineData("sqlite://")]
    public void A_refusal_does_not_repeat_the_password(string text) =>
        Assert.DoesNotContain("secret", DatabaseUrl.Parse(text).Refusal.Message);

    [Fact]
    public void Three_slashes_find_a_file_from_the_root_or_else_from_the_working_directory()
    {
        string absolute = Path.Combine(Path.GetTempPath(), "new.db");

        Assert.Equal(absolute, SqliteDriver.Locate(absolute));
        Assert.Equal(absolute, SqliteDriver.Locate($"/{absolute}"));
        Assert.Equal(Path.GetFullPath("new.db"), SqliteDriver.Locate("/new.db"));
        Assert.Equal(Path.GetFullPath("no-such/new.db"), SqliteDriver.Locate("/no-such/new.db"));
    }

    [Fact]
    public void Of_a_group_and_client_the_later_option_counts()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("tandem-cnf-");
        string more = folder.CreateSubdirectory("conf.d").FullName;
        string file = Path.Combine(folder.FullName, "my.cnf");
        File.WriteAllText(file, $"\uFEFF[client]\r\nport = 1\r\nuser=a # who\r\n[mysqld]\r\nhost=no\r\n!includedir {more}\r\n");
        File.WriteAllText(Path.Combine(more, "a.cnf"), " [edge] \nport=2\n;user=b\npassword = \"x#y\"\nssl_ca=c\n");

        Dictionary<string, string> options = OptionFiles.Read("edge", [file, Path.Combine(more, "missing")]);

        folder.Delete(recursive: true);
        Assert.Equal("port=2 user=a password=x#y ssl-ca=c", string.Join(' ', options.Select(each => $"{each.Key}={each.Value}")));
    }
}

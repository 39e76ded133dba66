#include "support/support.hpp"

#include "trinest/io/wind_file.hpp"

#include <catch2/catch.hpp>

using namespace trinest;

TEST_CASE("a station file reads the same however it was saved") {
    const std::string text =
        GENERATE("name,x,y,speed,direction\nPeak,1250.5,-30,4.5,270\n",
                 "\xef\xbb\xbfNAME;X;Y;Speed;Direction\r\nPeak;1250,5;-30;4,5;270\r\n;;;;\r\n",
                 "Stations, March;;;\n\nStation;Easting (m);Northing (m);Wind speed (km/h);Dir "
                 "(°)\nPeak;1.250,5;−30;16,2;W",
                 "sep=,\n\"name\",\"x\",\"y\",\"u\",\"v\",note\n\"Peak\",\"1,250.5\",-30,\"4,5\",0,"
                 "\"two\nlines\"\n",
                 "y\tx\tname\tspeed\tdirection\r-3e1\t1 250.5\t Peak \t+4.5\t270°\r",
                 "name  x      y    u    v\n\nPeak  1250.5  -30  4.5  0\n");
    CAPTURE(text);
    const test::TempDir folder;
    const std::vector<Station> stations = read_stations(folder.write("stations.csv", text));
    REQUIRE(stations.size() == 1);
    CHECK(stations[0].name == "Peak");
    CHECK(stations[0].x == 1250.5);
    CHECK(stations[0].y == -30);
    CHECK(stations[0].wind[0] == Approx(4.5));
    CHECK(stations[0].wind[1] == Approx(0).margin(1e-12));
}

TEST_CASE("a station file that is not UTF-8 is Latin-1") {
    CHECK(parse_stations("name;x;y;speed;dir (\xb0)\nS\xfcr;1;2;3;90\xb0")[0].name == "Sür");
}

TEST_CASE("the other numbers of a file settle what a lone separator means") {
    CHECK(parse_stations("x;y;u;v\n1.250;2;0,5;0\n")[0].x == 1250);
    CHECK(parse_stations("x;y;u;v\n1.250;2;0.5;0\n")[0].x == 1.25);
    CHECK(parse_stations("x,y,u,v\n1.250,2,1,0\n")[0].x == 1.25);
    CHECK_THROWS_WITH(parse_stations("x;y;u;v\n1.250;2;1;0\n"), Catch::Contains("'1.250'"));
}

TEST_CASE("a fault in a station file is named with its line and station") {
    const auto refuses = [](const std::string& row, const std::string& cause) {
        CHECK_THROWS_WITH(parse_stations("name,x,y,speed,direction\nA,0,0,0,\n" + row),
                          Catch::StartsWith("line 3: station 'B' ") && Catch::Contains(cause));
    };
    refuses("B,1,2,,90", "no speed");
    refuses("B,1,2,3", "no direction");
    refuses("B,1,2,n/a,90", "'n/a'");
    refuses("B,nan,2,3,90", "'nan'");
    refuses("B,1,2,-9999,90", "negative");
    refuses("B,1,2,3,999", "999");
    refuses("B,1,2,3,5,90", "6 values");
    CHECK_THROWS_WITH(parse_stations("x,y,speed\n1,2,3"), Catch::Contains("direction"));
    CHECK_THROWS_WITH(parse_stations("x,y,u (bft),v\n1,2,3,4"), Catch::Contains("bft"));
    CHECK_THROWS_WITH(parse_stations("x,y,u,v\n"), Catch::Contains("no station"));
}
